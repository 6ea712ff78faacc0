"""The fixed-rate loop, the stop path, and the threads and signals around them."""
