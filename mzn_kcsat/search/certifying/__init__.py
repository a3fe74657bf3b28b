"""Search that writes a certificate. Nothing here is imported without `--certificate`."""
