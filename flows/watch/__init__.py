"""What lets a workspace run unattended: the pause, the record of its last run, and notifications."""
