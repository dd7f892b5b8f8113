"""What QGIS runs at its start: it installs the ZIP, runs the tests and quits."""

import faulthandler
import json
import os
import sys
import traceback

from qgis.PyQt.QtCore import QTimer


def run_and_quit():
    try:
        sys.path.insert(0, json.loads(os.environ["NOISEMAP_TEST_PLAN"])["tests"])
        import bench

        bench.run_tests()
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
    sys.__stderr__.flush()
    # QGIS would ask whether to save the project.
    os._exit(0)


sys.dont_write_bytecode = True
faulthandler.enable(sys.__stderr__)
QTimer.singleShot(500, run_and_quit)
