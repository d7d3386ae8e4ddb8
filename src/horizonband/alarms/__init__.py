"""Anomalies, the incidents that they add up to, and the state that watches a stream."""
