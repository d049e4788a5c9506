"""How far the verdicts can be trusted: false alarms and detection, on simulated storms."""
