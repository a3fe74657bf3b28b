"""The Python API. Import its public names from `mzn_kcsat` itself."""
