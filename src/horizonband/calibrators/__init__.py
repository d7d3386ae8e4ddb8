"""Published conformal methods, each written against the public protocol of a calibrator."""
