from support.byte_code import cached_byte_code

__all__ = ["cached_byte_code"]
