data rats;
  input Group Days Status @@;
  datalines;
1  251 0    1  233 1    1  162 1    1  124 1
1  248 1    1  196 1    1   91 1    1  283 1
1  165 1    1  364 0    1  465 1    1  147 1
2  133 1    2  211 1    2  188 1    2   85 1
2   57 1    2   47 1    2   54 0    2  354 1
2  159 1    2   64 0    2  134 0    2  149 0
;
run;

proc lifetest data=rats plots=survival;
  time Days*Status(0);
  strata Group;
run;
