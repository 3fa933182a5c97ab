"""A coupon's file, evaluated and fitted."""
