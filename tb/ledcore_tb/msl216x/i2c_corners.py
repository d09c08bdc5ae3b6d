"""The MSL204x's tests of every way for an I2C message to end, stall or be cut."""

from ..msl204x import bus_corners as shared
from .bench import MSL216xBench

globals().update(
    MSL216xBench.borrow(
        shared.a_write_of_any_length_ends_with_start_or_stop,
        shared.a_read_of_any_length_ends_with_start_or_stop,
        shared.a_broadcast_wraps_at_every_speed_and_needs_its_id,
        shared.no_byte_of_a_broadcast_is_taken_once_it_has_been_cut,
        shared.a_read_cut_after_any_bit_leaves_the_pointer,
        shared.either_line_may_stall_a_write_or_a_read_until_the_timeout,
    )
)
