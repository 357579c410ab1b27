// The `cold` workload: a routine of 5,000 lines, each of which runs once, as most of a JOB's code does.

const LINES = 5000;
const SHAPES = [
  (n) => `set a(${n})=$piece(text,"^",${(n % 4) + 1})_"-${n}",total=total+$length(a(${n}))`,
  (n) => `if total#${(n % 7) + 2}=0 set b("k",${n})=$extract(text,${n % 9},${(n % 9) + 3})`,
  (n) => `set total=total+$select($data(a(${n - 2})):${n},1:0) kill:total<0 b`,
  (n) => `set word=$translate(text,"abc","ABC") if word?1U.E set total=total+$$twice(${n})`,
  (n) => `for i=1:1:2 set c=$get(c)+(i*${n}) quit:c<0`,
];

/** It prints nanoseconds for each line, loading included. GT.M compiles it on its first run, and keeps the object. */
export const COLD_ROUTINES = {
  'cold.m': `cold set start=$zut do ^once write $zut-start*1000\\${LINES},! quit\n`,
  'once.m': [
    'once set text="alpha^beta^gamma^delta",total=0',
    ...Array.from({ length: LINES }, (_, n) => ` ${SHAPES[n % SHAPES.length](n)}`),
    ' quit',
    'twice(n) quit n*2\n',
  ].join('\n'),
};
