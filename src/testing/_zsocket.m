%zsocket	; The M side of a sandbox, the same on zsocket and on GT.M. messages.ts has the form of the files.
	; A question is read into %zq: (1) is the file for the answer, (2) the code to run, and the rest are the values
	; that the code names. The code gathers its results in %za, with add.
	quit
	;
idle	; The process that gets and sets the sandbox's globals. It does nothing but answer.
	for  hang 1000
	;
answer	; $ZINTERRUPT. It leaves the interrupted program as it found it.
	new %zq,%za,%zio,%zstatus
	set:$data(%zpath) $zroutines=%zpath
	set %zio=$io,%zstatus=$zstatus
	do evaluate if $data(%za) do reply(%zq(1))
	use %zio set $zstatus=%zstatus
	quit
	;
evaluate	; An interrupt may come without a question, and then the OPEN fails.
	new $etrap,$estack set $etrap="if '$estack do:$data(%za) failed set $ecode="""""
	new %zfile set %zfile=$ztrnlnm("ZSOCKET_SANDBOX")_"/.messages/"_$job
	do read(%zfile) close %zfile:delete use %zio
	do add("value") xecute %zq(2)
	quit
	;
call	; A process of its own for one call. What it calls may KILL every variable.
	set $etrap="do failed^%zsocket,reply^%zsocket($ztrnlnm(""ZSOCKET_CALL"")_"".answer"") halt"
	do read($ztrnlnm("ZSOCKET_CALL")) close $io
	do invoke
	kill %za do add("value"),add($get(%zresult)),reply($ztrnlnm("ZSOCKET_CALL")_".answer")
	quit
	;
invoke	; If the code sets $ETRAP and then does not handle an error, the level above still has its own.
	new $etrap xecute %zq(2)
	quit
	;
unhandled	; GT.M's first $ETRAP. Without one it would go to direct mode, run its input as code and exit with 0.
	set $etrap="zhalt "_$select($zstatus#256:$zstatus#256,1:1)
	open "/proc/self/fd/2":(append:stream:nowrap) use "/proc/self/fd/2"
	write $zpiece($zstatus,",",3,$zlength($zstatus,",")),!,$char(9,9),"At M source location ",$zpiece($zstatus,",",2),!
	xecute $etrap
	;
tree(name,list,depth)	; Adds the depth, subscript, $DATA and value of each node from name(list) down.
	new node,below
	set node=name_$select(list="":"",1:"("_list_")")
	do add(depth),add($get(%zkey(depth))),add($data(@node)),add($get(@node))
	set list=list_$select(list="":"",1:",")_"%zkey("_(depth+1)_")",below=name_"("_list_")",%zkey(depth+1)=""
	for  set %zkey(depth+1)=$order(@below) quit:%zkey(depth+1)=""  do tree(name,list,depth+1)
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
add(value)	;
	set %za($increment(%za))=value
	quit
	;
failed	kill %za do add("error"),add($zstatus),add($ecode)
	quit
	;
read(file)	; Only a FIXED file gives line ends as data.
	new at
	open file:(readonly:fixed:recordsize=1048576:chset="M") use file
	for at=1:1:$$bytes(8) set %zq(at)=$$bytes(+$$bytes(8))
	quit
	;
bytes(count)	; A READ stops at the end of a record.
	new all,part
	set all="" for  quit:$zlength(all)=count  read part#count-$zlength(all) set all=all_part
	quit all
	;
reply(file)	;
	new at
	open file_".part":(newversion:stream:nowrap:chset="M") use file_".part"
	write $justify(%za,8) for at=1:1:%za write $justify($zlength(%za(at)),8),%za(at)
	close file_".part":rename=file
	quit
