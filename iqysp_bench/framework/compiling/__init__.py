"""From a problem's plain functions to native code, and what compiled searches build on."""
