"""A DLPack producer and consumer, from the byte layout of `dlpack.h` on a 64-bit machine."""

import ctypes
import struct
from ctypes import CFUNCTYPE, PYFUNCTYPE, c_char_p, c_int, c_void_p, py_object, pythonapi

CPU, CUDA = 1, 2
READ_ONLY, IS_COPIED = 1, 2
CODES = {"i": 0, "u": 1, "f": 2, "c": 5, "b": 6}
TENSOR = "PiiiBBHPPQ"
VERSIONED, LEGACY = struct.Struct("IIPPQ" + TENSOR), struct.Struct(TENSOR + "PP")
NAMES = {True: b"dltensor_versioned", False: b"dltensor"}
USED = {True: b"used_dltensor_versioned", False: b"used_dltensor"}

# Unlike PYFUNCTYPE, this calls without the GIL.
Deleter = CFUNCTYPE(None, c_void_p)
new_capsule = PYFUNCTYPE(py_object, c_void_p, c_char_p, c_void_p)(("PyCapsule_New", pythonapi))
name_of = PYFUNCTYPE(c_char_p, py_object)(("PyCapsule_GetName", pythonapi))
pointer_of = PYFUNCTYPE(c_void_p, py_object, c_char_p)(("PyCapsule_GetPointer", pythonapi))
rename = PYFUNCTYPE(c_int, py_object, c_char_p)(("PyCapsule_SetName", pythonapi))

# A tensor has to outlive its producer, until its deleter is called.
_alive = []


class Producer:
    """Describes the NumPy array `view`, as if it lay `offset` bytes after `address`."""

    def __init__(self, view, address=None, offset=0, *, device=(CPU, 0), major=1, flags=0):
        """A `major` of 0 is a producer from before `max_version`."""
        self.view, self.device, self.major, self.flags = view, device, major, flags
        self.address = view.ctypes.data - offset if address is None else address
        self.offset = offset
        self.capsules, self.deleted = [], []
        self.deleter = Deleter(self.deleted.append)
        _alive.append(self)

    def __dlpack_device__(self):
        return self.device

    def __dlpack__(self, **options):
        if self.major == 0 and options:
            raise TypeError("unexpected keyword argument")
        view, numbers = self.view, ctypes.c_int64 * self.view.ndim
        shape, strides = numbers(*view.shape), numbers(*(s // view.itemsize for s in view.strides))
        tensor = (
            *(self.address, *self.device, view.ndim),
            *(CODES[view.dtype.kind], view.itemsize * 8, 1),
            ctypes.addressof(shape),
            0 if view.flags.c_contiguous else ctypes.addressof(strides),
            self.offset,
        )
        deleter = ctypes.cast(self.deleter, c_void_p).value
        versioned = "max_version" in options
        managed = ctypes.create_string_buffer(
            VERSIONED.pack(self.major, 0, 0, deleter, self.flags, *tensor)
            if versioned
            else LEGACY.pack(*tensor, 0, deleter)
        )
        _alive.append((managed, shape, strides))
        self.capsules.append(new_capsule(ctypes.addressof(managed), NAMES[versioned], None))
        return self.capsules[-1]


class Consumed:
    def __init__(self, capsule):
        self.versioned = name_of(capsule) == NAMES[True]
        self.pointer = pointer_of(capsule, NAMES[self.versioned])
        rename(capsule, USED[self.versioned])
        layout = VERSIONED if self.versioned else LEGACY
        fields = layout.unpack(ctypes.string_at(self.pointer, layout.size))
        if self.versioned:
            self.major, _, _, self.deleter, self.flags, *tensor = fields
        else:
            *tensor, _, self.deleter = fields
        data, *self.device, self.ndim, code, bits, lanes, shape, _, offset = tensor
        self.address, self.dtype = data + offset, (code, bits, lanes)
        self.length = ctypes.c_int64.from_address(shape).value

    def delete(self):
        Deleter(self.deleter)(self.pointer)
