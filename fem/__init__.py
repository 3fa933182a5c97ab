"""Mechanics on arrays: materials, beam theory and the solid model."""

from importlib.util import find_spec
from pathlib import Path

import lazy_loader

# Each package asks for itself: importing a shared check could already run the user's file.
for _name in ("meshes",):
    _file = getattr(find_spec(_name), "origin", None)
    if _file and Path(_file).parent != Path(__file__).parent.with_name(_name):
        raise ImportError(f'{_file} hides the package "{_name}" of plastibeam; give yours another name')

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
