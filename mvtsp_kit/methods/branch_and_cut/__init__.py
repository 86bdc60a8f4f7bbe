"""Branch and cut on the kernel, with HiGHS for the linear programs. It begins in `method`."""
