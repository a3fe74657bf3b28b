"""The compiled hot loops. Nothing here is public."""

import os
import sys

# Python that is started in a checkout imports the sources there, which have no compiled modules.
if os.path.isdir(os.path.join(__path__[0], "core")):
    __path__ = [*__path__, *(os.path.join(folder, "mzn_kcsat", "kernel") for folder in sys.path)]
