"""Answer a launch file: its request comes as JSON on stdin, and the processes go to stdout."""

import json
import sys
from dataclasses import asdict
from pathlib import Path

from mer_planner.model import InputError
from mer_planner.ros.launching import setups
from mer_planner.ros.launching.processes import list_processes


def main() -> None:
    """Print the processes and the notes, or the error."""
    request = json.load(sys.stdin)
    config, folder = Path(request["config"]), Path(request["folder"])
    try:
        setup = setups.BY_FILE[request["file"]](request["arguments"], config)
        processes, notes = list_processes(setup, config, folder)
    except InputError as error:
        print(json.dumps({"error": str(error)}))
    else:
        print(json.dumps({"processes": [asdict(each) for each in processes], "notes": notes}))


if __name__ == "__main__":
    main()
