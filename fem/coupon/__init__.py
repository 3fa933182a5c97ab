"""Tensile and cyclic tests of a coupon: their figures, and the laws fitted to them."""
