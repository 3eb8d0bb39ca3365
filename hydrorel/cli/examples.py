"""What each command's --help ends with. A line must fit a terminal of 80 columns."""

EXAMPLES = {
    "check": "hydrorel check model.inp --pipes register.csv",
    "hazard": "hydrorel hazard model.inp --magnitude 7 --distance 15 --pipes register.csv",
    "msr": "hydrorel msr model.inp --magnitude 7 --distance 15 --out results",
    "sweep": "hydrorel sweep model.inp --magnitude 6:8:0.5 --fragility hazus,ala",
    "sensitivity": "hydrorel sensitivity model.inp --magnitude 7",
    "rank": "hydrorel rank model.inp --magnitude 7 --by per-km",
    "retrofit": "hydrorel retrofit model.inp --magnitude 7 --budget 10% --out plan",
    "recover": "hydrorel recover model.inp --magnitude 7 --crews 2,4",
    "solve": "hydrorel solve model.inp --break P1 --leak P2,P3",
    "maxflow": "hydrorel maxflow model.inp --broken 1,2,5,10",
    "pfm": "hydrorel pfm model.inp --magnitude 7 --supply unlimited",
    "srm": "hydrorel srm model.inp --magnitude 7 --breaks-only",
    "roads assign": "hydrorel roads assign roads.csv trips.csv --closures quake.csv",
    "roads reliability": "hydrorel roads reliability roads.csv trips.csv --states history.csv",
    "examples": "hydrorel examples models",
}


def epilog(command: str) -> str:
    return f"Example:\n\n{EXAMPLES[command]}" if command in EXAMPLES else ""
