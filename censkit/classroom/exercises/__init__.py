"""One module of checks for each lesson, named lesson_NN.

Saved notebooks call these checks, so a module's number, a check's name and its inputs never
change. A changed question gets a new check, and the old one stays.
"""
