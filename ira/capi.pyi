API_VERSION: int
_C_API: object
