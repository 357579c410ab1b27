// The `connection` workload: one connection's process in a large application. It loads 40 routines of 300 lines, runs 15
// lines of each once, and uses some globals.

const SHAPES = [
  (r, n) => `set rec=$get(^site("p${r}",${n % 5})),name=$piece(rec,"^",2) if name="" set name="none${n}"`,
  (r, n) => `set a("f${n}",${r})=$translate($extract(name,1,${3 + (n % 9)}),"abc","ABC")_"-${r}",sum=sum+$length(name)`,
  (_, n) => `if $data(a("f${n - 1}"))>9,rec?1.N1"^".E set sum=sum+$piece(rec,"^")`,
  (r, n) => `for i=1:1:3 set $piece(out,"^",i)=$select(i=${(n % 3) + 1}:"x${r}",$get(flag${n}):"y",1:i*${n})`,
  (r, n) => `set:sum>${n} ^tmp($job,${r})=out_$justify(sum/${n + 1},0,2) ; a comment of the usual length, on line ${n}`,
];

const range = (length) => Array.from({ length }, (_, index) => index);

function part(r, p) {
  const lines = range(13).map((line) => ` ${SHAPES[line % 5](r, 15 * p + line)}`);
  return [`part${p}(sum) new a,i,name,out,rec set out=""`, ...lines, ' quit sum'];
}

const routine = (r) => [`app${r} ; routine ${r}`, ...range(20).flatMap((p) => part(r, p)), ''].join('\n');

/** How many of them `server^connection` runs, each as a JOB. */
export const JOBS = 100;

export const CONNECTION_ROUTINES = {
  ...Object.fromEntries(range(40).map((index) => [`app${index + 1}.m`, routine(index + 1)])),
  'connection.m': `connection new r,sum set sum=0
 open "s":(listen="0:TCP")::"SOCKET" close "s"
 for r=1:1:40 set @("sum=$$part"_(r#20)_"^app"_r_"(sum)")
 kill ^tmp($job) if sum'=4380 zhalt 1
 quit
fill new r,n for r=1:1:40 for n=0:1:4 set ^site("p"_r,n)=r_"^name of record "_n_"^more"
 quit
server for i=1:1:${JOBS} job connection^connection for  quit:'$zgetjpi($zjob,"ISPROCALIVE")  hang .02
 quit
`,
};
