"""How service falls as the earthquake grows, on the bundled twenty-pipe town."""

import tempfile

import hydrorel

with tempfile.TemporaryDirectory() as folder:
    hydrorel.examples(folder)
    print("magnitude  delivered  95% interval      clinic's reliability")
    for magnitude in (5.5, 6, 6.5, 7, 7.5, 8):
        result = hydrorel.msr(f"{folder}/twenty_pipe.inp", magnitude=magnitude, distance=5)
        service = result.serviceability
        interval = f"{service.interval_low:.2%} to {service.interval_high:.2%}"
        print(f"{magnitude:9}  {service.mean:9.2%}  {interval}  {result.nodes.reliability['Clinic']:.1%}")
