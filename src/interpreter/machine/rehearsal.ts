// What a spare runs for practice: a little of what most servers and tests do. It uses no store or port and changes
// no file. Its principal device is /dev/null.

export const REHEARSAL = `rehearsal new a,b,i,key,line,name,text,$etrap,$estack ; a comment
 set $etrap="quit:$estack  set $ecode=""""",text="GET /a/b?c=1 HTTP/1.1"_$char(13,10),a=$zut_$job_$horolog_$text(^absent)
 for i=1:1:$length(text," ") set line=$piece(text," ",i),a(i,"x")=$translate($extract(line,1,3),"ab","AB")
 set $piece(b,"^",2)=$select($get(b)'="":1,1:i*2+1\\2),name=$name(a(1)),@name@("y")=$justify(i/3,0,2) kill a(2)
 set key="" for  set key=$order(a(key)) quit:key=""  if $data(a(key))>9,key?1.N.E do
 . merge b(key)=a(key) set b=$$twice(key,.a)_$ascii(text)_$find(text,"/")_$query(@name) quit:key>1&(b["x")!'i
 if $zlength(text)<0 goto rehearsal
 else  do fail,label^rehearsal(1):i xecute "set b=$increment(i)_$ztrnlnm(""HOME"")_$zlevel"
 set name="/dev/zero" open name:(stream:nowrap:chset="M") use name write text,! close name
 set name="/proc/self/stat" open name:(readonly:fixed:recordsize=1048576:chset="M"):0 use name read line#8 close name
 open "socket":::"SOCKET" use "socket" set b=$zsocket("socket","NUMBER")_$key_$device close "socket"
 use $principal write $io,$x,! read line#8:0 hang 0
 quit
label(one) quit
fail new $estack write undefined quit
twice(number,array) set array=number quit number_number
`;
