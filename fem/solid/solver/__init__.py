"""Newton's method, stepping along a load path, and linear buckling."""
