from ira._core.panel_layout cimport Design, PanelSampler


cdef class Panel:
    cdef Design design
    cdef PanelSampler sampler
    cdef bint is_ready


cdef int prepare_samplers(list panels, int threads) except -1
