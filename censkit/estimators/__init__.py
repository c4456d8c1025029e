"""Point estimators and their intervals. Each takes a batch; one fit is a batch of one."""
