"""The compiled kernels. They trust their input and hold no GIL; the layers above validate."""
