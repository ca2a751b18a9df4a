#!/bin/sh
# A sanitizer that is preloaded for the tests must not run in the compiler.
unset LD_PRELOAD
# The last level wins. This one compiles a module four times as fast as -O3.
exec ${WARPSMITH_TEST_CXX:-c++} "$@" ${WARPSMITH_TEST_LEVEL:--Og}
