%zsocket	; The M side of a sandbox, the same on every host. messages.ts has the form of the files.
	; A question is read into %zsq: (1) is the code to run, and the rest are the values that the code names.
	; The code gathers its results in %zsa, with add. Names that begin with %zs are not shown as the program's.
	quit
	;
serve	; A lasting process, which answers each time that the bell rings. It has no IF, so $TEST lasts too.
	for  do await,try,ring kill %zsq,%zsa
	;
await	; A short question is the ring itself.
	new %zsio,%zsbell,%zsline
	set %zsio=$io,%zsbell=$ztrnlnm("ZSOCKET_CALL")_".bell"
	open %zsbell:(fifo:readonly:chset="M") use %zsbell read %zsline halt:$zeof  close %zsbell
	use $principal set $x=0 use %zsio
	do:%zsline'="" unpack(%zsline)
	quit
	;
unpack(line)	new at,from,size
	set %zsq=+$zextract(line,1,8),from=9
	for at=1:1:%zsq set size=+$zextract(line,from,from+7),from=from+8+size,%zsq(at)=$zextract(line,from-size,from-1)
	quit
	;
ring	; So is a short answer. A long one could fill the FIFO, and GT.M would not wait for room.
	new %zsio,%zsbell
	set %zsio=$io,%zsbell=$ztrnlnm("ZSOCKET_CALL")_".done"
	do:$data(%zsa(0)) reply($ztrnlnm("ZSOCKET_CALL")_".answer")
	open %zsbell:(fifo:writeonly:chset="M") use %zsbell write $select($data(%zsa(0)):"",1:$get(%zsa))_"end",!
	close %zsbell use %zsio
	quit
	;
call	; Answers the one question in ZSOCKET_CALL.
	do try,reply($ztrnlnm("ZSOCKET_CALL")_".answer")
	quit
	;
try	; What it calls may KILL every variable.
	set $etrap="do failed^%zsocket($ztrnlnm(""ZSOCKET_CALL"")) trollback:$tlevel  zgoto "_$zlevel
	do attempt
	quit
	;
attempt	; If the code sets $ETRAP and then does not handle an error, this level still has the one above.
	do:'$data(%zsq) read($ztrnlnm("ZSOCKET_CALL")) do invoke
	quit
	;
invoke	new $etrap xecute %zsq(1)
	quit
	;
answer	; $ZINTERRUPT. It leaves the interrupted program as it found it.
	new %zsq,%zsa,%zsio,%zsstatus,%zspost
	set:$data(%zspath) $zroutines=%zspath
	set %zsio=$io,%zsstatus=$zstatus,%zspost=$ztrnlnm("ZSOCKET_SANDBOX")_"/.messages/"_$job
	do evaluate do:$data(%zsq) reply(%zspost_"."_%zsq(%zsq)_".answer")
	use %zsio set $zstatus=%zsstatus
	quit
	;
evaluate	; An interrupt may come without a question, and then the OPEN fails.
	new $etrap,$estack set $etrap="if '$estack do:$data(%zsq) failed(%zspost_"".""_%zsq(%zsq)) set $ecode="""""
	do read(%zspost) xecute %zsq(1)
	quit
	;
unhandled	; A real host's first $ETRAP. Without one it would go to direct mode, run its input as code and exit with 0.
	do died set $etrap="zhalt "_$select($zstatus#256:$zstatus#256,1:1)
	open "/proc/self/fd/2":(append:stream:nowrap) use "/proc/self/fd/2"
	write $zpiece($zstatus,",",3,$zlength($zstatus,",")),!,$char(9,9),"At M source location ",$zpiece($zstatus,",",2),!
	xecute $etrap
	;
died	; An error is ending the process. A JOB's error file is no place for it, since the next JOB empties that.
	set $etrap="zhalt 1" do failed($ztrnlnm("ZSOCKET_SANDBOX")_"/.errors/"_$zut_"-"_$job)
	quit
	;
failed(%zspost)	; The post-mortem. $STACK() shows the time of the first error in $ECODE, and after that the present.
	new %zsa,%zsmost,%zsroom set %zsmost=1000
	do add($zstatus),add($ecode),add($job),stack set $ecode="" do stack,locals,reply(%zspost_".error")
	quit
	;
stack	; Adds the count of levels, and the place and code of each. Of a runaway recursion, the innermost will do.
	new %zsat,%zstop,%zsend
	set %zstop=$stack(-1),%zsend=$select(%zstop>255:%zstop-255,1:0) do add(%zstop-%zsend+1)
	for %zsat=%zstop:-1:%zsend do add($stack(%zsat,"PLACE")),add($stack(%zsat,"MCODE"))
	quit
	;
version	; Only YottaDB has the second.
	new $etrap set $etrap="set $ecode=""""" do add($zversion) xecute "do add($zyrelease)"
	quit
	;
locks	new %zsheld,%zsat
	zshow "L":%zsheld
	for %zsat=1:1 quit:'$data(%zsheld("L",%zsat))  do add(%zsheld("L",%zsat))
	quit
	;
locals	; Adds them as one tree. If %zsmost is set, each gives no more nodes than that, so that a death takes no time.
	new %zsname
	do add(0) set %zsname="%"
	for  do:$data(@%zsname)&($zextract(%zsname,1,3)'="%zs")  set %zsname=$order(@%zsname) quit:%zsname=""
	. set:$data(%zsmost) %zsroom=%zsmost do add(1),add(%zsname),tree(.@%zsname)
	do add(0)
	quit
	;
tree(%zstree)	; Adds an array: 1 and its value, or 0; then 1, the subscript and the tree of each child; then 0.
	new %zskey,%zsway
	do add($data(%zstree)#2) do:$data(%zstree)#2 add(%zstree)
	set %zskey="" for  set %zskey=$order(%zstree(%zskey)) quit:%zskey=""!($get(%zsroom)<0)  do child
	; GT.M sorts an empty subscript between the numbers and the strings, and $ORDER stops there.
	do:$select($view("LVNULLSUBS")=2:0,1:$data(%zstree("")))
	. for  do child set %zskey=$order(%zstree(%zskey),-1) quit:%zskey=""
	do add(0)
	quit
	;
child	new %zscopy
	quit:$get(%zsroom)<0  set:$data(%zsroom) %zsroom=%zsroom-1
	do:$get(%zsroom)<0 add(1),add("..."),add(1),add("left out"),add(0) quit:$get(%zsroom)<0
	merge %zscopy=%zstree(%zskey) do add(1),add(%zskey),tree(.%zscopy)
	quit
	;
plant(%zstree,%zsat)	; Makes an array from the question's values after that one, in the same form.
	new %zskey,%zscopy
	set:%zsq($increment(%zsat)) %zstree=%zsq($increment(%zsat))
	for  quit:'%zsq($increment(%zsat))  do
	. set %zskey=%zsq($increment(%zsat)) kill %zscopy do plant(.%zscopy,.%zsat) merge %zstree(%zskey)=%zscopy
	quit
	;
describe(device,keywords)	; Adds the current index, and for each socket its keywords, TLS status and delimiters.
	new index,at,keyword,isTcp
	do add($$zsocket(.device,"CURRENTINDEX"))
	for index=0:1:$$zsocket(.device,"NUMBER")-1 do
	. ; GT.M crashes if it is asked for a TCP option of another kind of socket.
	. set isTcp=$$zsocket(.device,"PROTOCOL",index)["TCP"
	. for at=1:1:$length(keywords,",") do
	. . set keyword=$piece(keywords,",",at)
	. . do add($select(isTcp!("KEEPCNT,KEEPIDLE,KEEPINTVL"'[keyword):$$zsocket(.device,keyword,index),1:""))
	. do add($$zsocket(.device,"TLS",index,"ALL")),add($$zsocket(.device,"DELIMITER",index))
	. for at=0:1:$$zsocket(.device,"DELIMITER",index)-1 do add($$zsocket(.device,"DELIMITER",index,at))
	quit
	;
zsocket(device,keyword,index,detail)	; Any but the keyword may be left out. GT.M needs a comma for the current socket.
	new call,result
	set call="result=$zsocket("_$select($data(device):"device",1:"")_",keyword,"_$select($data(index):"index",1:"")
	set @(call_$select($data(detail):",detail",1:"")_")")
	quit result
	;
add(value)	; Short results go together, since each node slows GT.M's garbage collection, and each WRITE is a system call.
	set %zsa=$get(%zsa)_$justify($zlength(value),8)
	set:$zlength(%zsa)+$zlength(value)>400 %zsa($increment(%zsa(0)))=%zsa,%zsa($increment(%zsa(0)))=value,(%zsa,value)=""
	set %zsa=%zsa_value
	quit
	;
read(file)	; Only a FIXED file gives line ends as data.
	new at,io set io=$io
	open file:(readonly:fixed:recordsize=1048576:chset="M") use file
	set %zsq=+$$bytes(8) for at=1:1:%zsq set %zsq(at)=$$bytes(+$$bytes(8))
	close file:delete use io
	quit
	;
bytes(count)	; A READ stops at the end of a record.
	new all,part
	set all="" for  quit:$zlength(all)=count  read part#count-$zlength(all) set all=all_part
	quit all
	;
reply(file)	;
	new at,io set io=$io
	open file_".part":(newversion:stream:nowrap:chset="M") use file_".part"
	for at=1:1:$get(%zsa(0)) write %zsa(at)
	write $get(%zsa),"end" close file_".part":rename=file use io
	quit
