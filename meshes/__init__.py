"""Shapes, and meshes of them."""

from typing import TYPE_CHECKING

from meshes.lazy import lazy_exports

if TYPE_CHECKING:
    from meshes.errors import InputError, SetupError
    from meshes.geometry.catalogue import profile, profile_names
    from meshes.geometry.shapes import (
        Angle,
        Channel,
        Circle,
        HollowRectangle,
        IShape,
        Polygon,
        Rectangle,
        Tee,
        Tube,
    )
else:
    __getattr__, __dir__ = lazy_exports(
        __name__,
        {
            "meshes.geometry.catalogue": "profile profile_names",
            "meshes.errors": "InputError SetupError",
            "meshes.geometry.shapes": (
                "Angle Channel Circle HollowRectangle IShape Polygon Rectangle Tee Tube"
            ),
        },
    )

__all__ = [
    "Angle",
    "Channel",
    "Circle",
    "HollowRectangle",
    "IShape",
    "InputError",
    "Polygon",
    "Rectangle",
    "SetupError",
    "Tee",
    "Tube",
    "profile",
    "profile_names",
]
