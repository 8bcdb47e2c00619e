"""Standby of members that run one after another."""
