#!/bin/sh
# The last level wins. This one compiles a module four times as fast as -O3.
exec ${WARPSMITH_TEST_CXX:-c++} "$@" -Og
