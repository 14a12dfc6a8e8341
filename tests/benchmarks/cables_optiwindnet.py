"""The public wind farms beside OptiWindNet's two routers: python cables_optiwindnet.py FOLDER [SITE...]

It needs `pip install optiwindnet`. The routers' layouts are also saved in the folder, for cables_figures.py.
"""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

from data import DATA

from graftwork_tuning import bench

FARMS, CLEARANCE = DATA / "windfarms", 25
ROUTER_SECONDS = {"hgs": 3, "cp-sat": 20}


def optiwindnet(name, folder, problem, budget, seed):
    site = Path(problem.network.source).stem
    out, script = folder / f"{site}-{name}.json", Path(__file__).with_name("baselines") / "optiwindnet_layout.py"
    arguments = script, out, FARMS, site, int(problem.capacity), name, budget.seconds, seed
    subprocess.run([sys.executable, *map(str, arguments)], check=True)
    return json.loads(out.read_text())


def main(folder, *wanted):
    """OptiWindNet keeps no clearance, so its answers are checked without one, in a group of their own."""
    farms = {"table": str(FARMS / "optiwindnet.csv"), "files": str(FARMS / "{site}.csv"), "name": "{site}"}
    farms |= {"known": "{metres}", "where": {"site": list(wanted)} if wanted else {}}
    options = {"capacity": "{capacity}", "area": str(FARMS / "{site}-area.geojson")}
    ours = {"group": "with clearance", "options": options | {"clearance": CLEARANCE}, "methods": ["default"]}
    theirs = {"group": "without", "options": options, "methods": list(ROUTER_SECONDS)}
    routers = [
        {"name": name, "method": partial(optiwindnet, name, Path(folder).resolve()), "budget": {"seconds": seconds}}
        for name, seconds in ROUTER_SECONDS.items()
    ]
    methods = [{"method": "default", "budget": {"seconds": 5}, "seeds": 3}, *routers]
    suite = {"problem": "cables", "instances": [farms | ours, farms | theirs], "methods": methods, "seeds": 1}
    print(bench(suite, out=folder, patience=120).markdown())


if __name__ == "__main__":
    main(*sys.argv[1:])
