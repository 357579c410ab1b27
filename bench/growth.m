growth	; The rows of growth.js. "growth NAME SIZE" checks its results, and prints nanoseconds of CPU for one operation.
	; A row's line gives its n, what to do first, and what it does. It does n operations, or sets "count" to how many.
	; A row whose name starts with "mem" runs once, and prints the peak of resident memory in bytes.
	new name,size,count,spent,total,began,pass,run,until
	set name=$piece($zcmdline," "),size=+$piece($zcmdline," ",2),run=name_"(size)"
	do @($piece($text(@name),";",3)_"(size)")
	if name?1"mem".E do @run set total=$$status("status","VmHWM:")*1024 use $principal write total,! quit
	for pass="warm-up","timed" set (spent,total)=0 for  do batch quit:spent>1E8
	use $principal write spent/total,!
	quit
batch	; Reading the CPU's clock costs more than a short row, so rows repeat for 20 ms between two readings.
	do resume set until=$zut+20000
	for  set count=size do @run set total=total+count quit:$zut>until
	do pause
	quit
	;
	; Strings. In UTF-8 mode run the rows whose names start with "u".
	;
extract(n)	;10000;ascii;$EXTRACT and $ASCII along two strings
	new i,same set same=0
	for i=1:1:n set same=same+($extract(s,i)=$extract(t,i)&($ascii(s,i)=$ascii(t,i)))
	do check(same=(n-1))
	quit
eat(n)	;10000;ascii;take the first character off a string
	new i,x,y set (x,y)=s,count=0
	for  quit:x=""  set count=count+$length($extract(x)),x=$extract(x,2,$length(x)),$extract(y)=""
	do check(count=n&(y=""))
	quit
append(n)	;10000;ascii;append, then $LENGTH, $EXTRACT and $FIND at the end
	new i,x,found set x="",found=0
	for i=1:1:n set x=x_word_"," if $extract(x,$length(x))="," set found=found+($find(x,",",$length(x)-3)>0)
	do check(found=n)
	quit
find(n)	;5000;list;$FIND from one match to the next
	new i,at set at=1
	for i=1:1:n set at=$find(s,",",at)
	do check(at=($length(s)+1))
	quit
pieces(n)	;5000;list;$PIECE along a string, with $LENGTH at each step
	new i,x
	for i=1:1 quit:i=$length(s,",")  set x=$piece(s,",",i)
	do check(x=word)
	quit
backwards(n)	;5000;list;$PIECE from the last to the first
	new i,x
	for i=n:-1:1 set x=$piece(s,",",i)
	do check(x=word)
	quit
setpiece(n)	;5000;list;SET $PIECE, one after another
	new i,x
	for i=1:1:n set $piece(x,",",i)=word
	do check(x_","=s)
	quit
whole(n)	;5000;list;$TRANSLATE, $REVERSE, $ZWRITE and patterns, for each piece of one string
	do check($length($translate($reverse(s),","))=($length(word)*n)&($zwrite($zwrite(s_$char(1)),1)=(s_$char(1))))
	do check(s?.(.A1",")&(s?.E1",".E))
	quit
bits(n)	;2000;none;$ZBITFIND from one bit to the next
	new i,at,x set x=$zbitstr(n,1),at=1
	for i=1:1:n set at=$zbitfind(x,1,at)
	do check(at=(n+1))
	quit
uextract(n)	;2000;accents;the same as extract, in UTF-8
	do extract(n) quit
useveral(n)	;1000;several;$EXTRACT at scattered places of twelve strings
	new i,x
	for i=1:1:n set x=$extract(a(i#12),i*7919#n+1)
	do check($length(x)=1)
	quit
ueat(n)	;1000;accents;the same as eat, in UTF-8
	do eat(n) quit
uappend(n)	;500;accents;the same as append, in UTF-8
	do append(n) quit
ufind(n)	;500;ulist;the same as find, in UTF-8
	do find(n) quit
upieces(n)	;2000;ulist;the same as pieces, in UTF-8
	do pieces(n) quit
uwhole(n)	;2000;ulist;the same as whole, in UTF-8
	do whole(n) quit
usubstr(n)	;2000;accents;$ZSUBSTR along a string
	new i,x
	for i=1:1:n set x=$zsubstr(s,i,4)
	do check($length(x)=1)
	quit
	;
	; Local variables
	;
fill(n)	;20000;none;SET in scattered order with $ORDER between, then KILL from the front
	new i,a
	for i=1:1:n set a("k"_(i*7919#n),1)=$order(a(""))
	for i=1:1:n kill a($order(a("")))
	do check('$data(a))
	quit
churn(n)	;2000;array;SET and KILL of one node in a large array
	new i
	for i=1:1:n set a("x")=1 kill a("x")
	quit
copy(n)	;3000;array;MERGE, $QUERY and ZSHOW "V", for each node
	new b,node,lines merge b=a set node="b" for  set node=$query(@node) quit:node=""
	zshow "V":lines do check($data(lines("V",2*n)))
	quit
longkeys(n)	;100;none;SET and $DATA with subscripts of 20,000 bytes
	new i,a
	for i=1:1:n set a($justify(i,20000))=i do check($data(a($justify(i,20000))))
	quit
names(n)	;500;variables;$ORDER of an unsubscripted name
	new i,x set x="v"
	for i=1:1:n set x=$order(@x)
	do check(x?1"v"1.N)
	quit
aliases(n)	;20000;none;SET * of a container, and back
	new i,a,b
	for i=1:1:n set b=i,*a(i)=b kill *b
	for i=1:1:n set *b=a(i)
	do check(b=n)
	quit
	;
	; Globals and transactions
	;
gset(n)	;5000;none;SET of globals in scattered order, with $DATA between
	new i kill ^a
	for i=1:1:n set ^a(i*7919#n)=$data(^a(i))
	quit
gorder(n)	;5000;stored;$ORDER and $QUERY of globals
	new i,key,node set key="",node="^a"
	for i=1:1:n set key=$order(^a(key)),node=$query(@node)
	do check(key=n)
	quit
gqueue(n)	;3000;none;a queue in a global: SET at the back, KILL at the front
	new i
	for i=1:1:n set ^a(i)=i
	for i=1:1:n kill ^a($order(^a("")))
	do check('$data(^a))
	quit
gmerge(n)	;3000;stored;MERGE and KILL of a global, for each node
	merge ^b=^a do check(^b(n)=n) kill ^b
	quit
tnamed(n)	;500;array;TSTART that names a large array, and leaves it alone
	new i set count=200
	for i=1:1:count tstart (a) set ^a(i)=1 tcommit
	quit
tall(n)	;500;array;TSTART * that changes a few nodes, and restarts
	new i,was set count=200
	for i=1:1:count tstart * do check(a(i)=i) set a(i)=0 kill a(i+1) trestart:'$trestart  set a(i)=i,a(i+1)=i+1 tcommit
	quit
tdata(n)	;5000;none;SET and $DATA in one transaction
	new i tstart ()
	for i=1:1:n set ^a(i*7919#n)=$data(^a(i))
	trollback
	quit
torder(n)	;5000;none;SET and $ORDER from the end in one transaction
	new i tstart ()
	for i=1:1:n set ^a(i*7919#n)=$order(^a(""),-1)
	trollback
	quit
tkill(n)	;5000;stored;KILL of scattered nodes in one transaction
	new i tstart ()
	for i=1:1:n kill ^a(i*7919#n+1) set:i#2 ^b(i*7919#n)=1
	do check('$data(^a)) trollback
	quit
tchurn(n)	;2000;none;SET and KILL of one node in a large transaction
	new i tstart ()
	for i=1:1:n set ^a(i)=i
	for i=1:1:n set ^a("x")=1 kill ^a("x")
	trollback
	quit
tnested(n)	;2000;none;nested transactions, committed and rolled back, in a large one
	new i kill ^a tstart ()
	for i=1:1:n tstart () set ^a(i*7919#n)=$data(^a(i)) tcommit:i#2  trollback:i#2=0 -1
	tcommit
	quit
tbeside(n)	;2000;writer;$ORDER in one transaction, while a JOB sets another global
	new i,key tstart () set key=""
	for i=1:1:n set key=$order(^a(key))
	tcommit  do check(key=n)
	quit
	;
	; LOCKs
	;
locks(n)	;500;none;LOCK + of many names, then LOCK -
	new i
	for i=1:1:n lock +^a(i)
	for i=1:1:n lock -^a(i)
	quit
lchurn(n)	;500;held;LOCK + and - of one name while many are held
	new i
	for i=1:1:n lock +^b lock -^b
	quit
ltstart(n)	;500;held;TSTART while many LOCKs are held
	new i set count=200
	for i=1:1:count tstart () tcommit
	quit
	;
	; Sockets
	;
burst(n)	;400;crowd;WRITE /WAIT and READ when every socket is ready
	new i,x do pause,talk("hi"_$char(10)),resume
	for i=1:1:n write /wait(5) read x:5
	do check(x="hi")
	quit
buffered(n)	;400;crowd;the same, with three lines on each
	new i,x set count=3*n do pause,talk("a"_$char(10)_"b"_$char(10)_"hi"_$char(10)),resume
	for i=1:1:count write /wait(5) read x:5
	do check(x="hi")
	quit
kinds(n)	;400;writable;WRITE /WAIT for READ and for WRITE by turns, on non-blocking sockets
	new i use "s" set count=100
	for i=1:1:count write /wait(0,"READ"),/wait(0,"WRITE")
	do check($key["WRITE")
	quit
zkey(n)	;400;crowd;$ZKEY, for each socket that it lists
	new i,x if '$data(listed) do pause,talk("hi"_$char(10)),resume set listed=1 write /wait(5)
	do check($length($zkey,";")=(n-1))
	quit
lookup(n)	;400;crowd;DETACH, ATTACH, and $ZSOCKET by index and by handle
	new i,handle use "s"
	for i=1:1:n set handle=$zsocket("s","SOCKETHANDLE",i#7+1) use "s":detach=handle,"s":attach=handle do check($zsocket("s","INDEX",handle)=n)
	quit
reopen(n)	;400;crowd;CLOSE of the oldest socket and OPEN of a new one
	new i set count=200
	for i=1:1:count close "c":socket=$zsocket("c","SOCKETHANDLE",0),"s":socket=$zsocket("s","SOCKETHANDLE",1) do connect
	quit
devices(n)	;400;empty;OPEN, USE and CLOSE of a device among many
	new i
	for i=1:1:n open "x":::"SOCKET" use "x","d"_i close "x":destroy
	quit
message(n)	;1500;pair;READ of one long line that comes in parts, for each part
	new i,x,part,all set part=$justify("",64),all=""
	for i=1:1:n use "c" write part if i#500=0 use "s" read x:0 set all=all_x
	use "c" write $char(10) use "s" read x:5 do check($length(all_x)=(64*n))
	quit
	;
	; Files and code
	;
file(n)	;5000;none;WRITE and READ of a file's lines
	new i,x open "f":newversion use "f"
	for i=1:1:n write "line ",i,!
	use "f":rewind for i=1:1:n read x
	close "f" do check(x=("line "_n))
	quit
xecute(n)	;2000;none;XECUTE and indirection of texts that never repeat
	new i,x,a
	for i=1:1:n xecute "set x="_$increment(serial) set @("a("_serial_")")=x
	do check(a(serial)=serial)
	quit
line(n)	;200;none;XECUTE of one long line, for each command
	new x,code set $piece(code," set x=x+1",n+1)="" xecute "set x=0*"_$increment(serial)_code
	do check(x=n)
	quit
labels(n)	;500;routine;ZLINK of a long routine, and DO and $TEXT of each label
	new i,x zlink "long.m"
	for i=1:1:n do @("l"_i_"^long") set x=x_$text(@("l"_i_"^long")),x=$text(+i^long)
	quit
depth(n)	;50;none;calls with NEW, for each level of depth
	do check($$down(n)=n)
	quit
	;
	; Memory: each keeps the same bytes, which are cut from strings of n.
	;
memextract(n)	;100000;none;keep $EXTRACT as a value, and $PIECE as a subscript
	new i,x
	for i=1:1:300 set x=$justify(","_$justify(i,32),n),a(i)=$extract(x,n-31,n),b($piece(x,",",2))=""
	quit
memset(n)	;100000;none;keep what SET $EXTRACT and SET $PIECE leave, as globals in a transaction
	new i,x,y tstart ()
	for i=1:1:300 set (x,y)=$justify(","_$justify(i,32),n),$extract(x,1,n-32)="",$piece(y,",")="",^a(i)=x,^b(i)=y
	trollback
	quit
memcode(n)	;100000;none;keep XECUTEs whose $PIECE has seen a long string
	new i,x,y
	for i=1:1:300 set x=$justify(",,,",n) xecute "set y=$piece(x,"","",3)_"_i
	quit
memsocket(n)	;6000;pair;keep one line of each block from a socket
	new i,x
	for i=1:1:3000 use "c" write $justify(i,32)_$char(10)_$justify("",n) use "s" read a(i),x#n
	quit
memfile(n)	;6000;none;keep one line of each block from a file
	new i open "f":(newversion:stream:nowrap) use "f" write $justify("",32),!,$justify("",n),!
	for i=1:1:3000 use "f":rewind read a(i)
	quit
memwork(n)	;20000;pair;keep nothing, over n rounds of a server's work
	new i,x
	for i=1:1:n use "c" write i,! use "s" write /wait(5) read x lock +^a(x) tstart (a) set a(x)=x,^a=x kill a(x) tcommit  lock -^a(x)
	quit
	;
	; What the rows do first
	;
none(n)	quit
ascii(n)	set word="word" do twins("a",n) quit
accents(n)	set word="w"_$char(246)_"rd" do twins($char(233),n) quit
twins(c,n)	set $piece(s,c,n+1)="",t=$extract(s,1,n-1)_$char($ascii(c)+1) quit
several(n)	new i for i=0:1:11 set $piece(a(i),$char(224+i),n+1)=""
	quit
list(n)	set word=$get(word,"word"),$piece(s,word_",",n+1)="" quit
ulist(n)	set word="w"_$char(246)_"rd" do list(n) quit
array(n)	new i for i=1:1:n set a(i)=i
	quit
variables(n)	new i for i=1:1:n set @("v"_i)=i
	quit
stored(n)	new i for i=1:1:n set ^a(i)=i
	quit
writer(n)	do stored(n) job scribble($job) for  quit:$data(^b)  hang .01
	quit
held(n)	new i for i=1:1:n lock +^a(i)
	quit
empty(n)	new i for i=1:1:n open "d"_i:::"SOCKET"
	quit
pair(n)	do crowd(1) use "c":(nowrap:znodelay) quit
crowd(n)	new i
	open "s":(listen="127.0.0.1:0:TCP":attach="listener":delimiter=$char(10))::"SOCKET","c":::"SOCKET"
	set address="127.0.0.1:"_$zsocket("s","LOCALPORT",0)_":TCP"
	for i=1:1:n do connect
	quit
writable(n)	new i do crowd(n) for i=1:1:n use "s":socket=$zsocket("s","SOCKETHANDLE",i) write /block("OFF")
	quit
routine(n)	new i open "long.m":newversion use "long.m" write "long quit",!
	for i=1:1:n write "l",i," set x=",i," quit",!
	close "long.m"
	quit
	;
connect	use "c":(connect=address:delimiter=$char(10):nowrap) use "s":socket="listener" do check($key["CONNECT") quit
talk(text)	new i for i=0:1:size-1 use "c":socket=$zsocket("c","SOCKETHANDLE",i) write text
	use "s" quit
scribble(parent)	for  quit:'$zgetjpi(parent,"ISPROCALIVE")  set ^b=$get(^b)+1
	quit
down(n)	new x set x=1 quit:n=0 0 quit x+$$down(n-1)
resume	set began=$$status("schedstat","") quit
pause	set spent=spent+$$status("schedstat","")-began quit
	; The number after a heading in one of this process's files in /proc. That of schedstat is nanoseconds of CPU.
status(file,heading)	new io,line
	set io=$io,file="/proc/self/"_file open file:readonly use file
	for  read line quit:$extract(line,1,$length(heading))=heading
	close file use io
	quit +$select(heading="":line,1:$translate($piece(line,heading,2)," "_$char(9)))
check(ok)	if 'ok use $principal write "wrong result",! zhalt 1
	quit
