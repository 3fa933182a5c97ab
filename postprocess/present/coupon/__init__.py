"""The plots of tensile and cyclic tests, with the laws that were fitted to them."""
