"""From a file or a DataFrame to a panel: bytes, cells, columns, then the time grid."""
