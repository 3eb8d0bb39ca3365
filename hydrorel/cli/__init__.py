"""The command line: arguments in, a call to the public API, a result out."""
