from ira._core.layout cimport Kernels


cdef const Kernels *kernels() noexcept nogil
