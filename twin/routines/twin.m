twin	; Runs the steps of a generated program, and prints one line of tab-separated state after each.
	quit
run(%program,%look)	; The steps are the labels 1 to 20. families.js explains the letters of %look.
	new %step,%code,%error,%stop,%utf16,%closed,%more ; A step sets %stop to be the last, and %utf16(device) to hide its $X.
	do:%look["P" start^twinpeer
	for %step=1:1:20 set %code=$text(@(%step_"^"_%program)),%error="ok",%more="" do:%code'=""  quit:$data(%stop)
	. set %code=%code_$text(@("p"_%step_"^"_%program))
	. if %look["T",'$$exact,$data(%closed),%code["write:$$io" set %stop=1 quit  ; One system call for a WRITE notices a closed TCP peer later.
	. set:%code["close "&(%code'["""gate""")!(%code["hangup") %closed=1
	. kill:%code["secure^" %closed
	. do:%look["P" begin^twinpeer
	. write:%look["W" "trace="
	. if %step#2 ; $TEST alternates, so that a step which sets it shows.
	. do execute(%step)
	. do:%look["P" finish^twinpeer
	. hang:%look["T"&(%code["write"!(%code["close")!(%code["^twinpeer")) .06 ; Outlasts a delayed ACK.
	. write:%look["W" $char(9),"$ecode=",$ecode,$char(9) set:%look["W" $ecode=""
	. do:%look["P" report^twinpeer
	. do print($$state()_%more)
	. set:%look["D"&(%error["BADCHAR") %stop=1 ; GT.M may lose the input that follows.
	do print("end")
	quit
execute(%label)	new $estack,$etrap set $etrap="set:'$estack %error=$piece($piece($zstatus,"","",3),""-"",3),$ecode="""""
	do @(%label_"^"_%program)
	quit
caught	set %error="caught "_$piece($piece($zstatus,",",3),"-",3),$ecode="" ; The EXCEPTION of a device.
	quit
print(%text)	new %io set %io=$io
	use $principal set $x=0 write %text,! use %io
	quit
state()	; Devices whose names start with ~ are the harness's own, and ZSHOW lists them last.
	new %out,%shown,%i set %out=%step
	do add("error",%error),add("$test",$test)
	if %look["D",$io'=$principal!$data(%job) do
	. do add("$io",$io),add("$key",$key),add("$device",$device),add("$za",$za),add("$zb",$zb),add("$zeof",$zeof)
	. do add("$x",$select($data(%utf16($io))&'$$exact:"UTF-16",1:$x)),add("$y",$y)
	. do:%look["K"&(%error'["BADCHAR") add("$zkey",$zkey)
	zshow $select(%look["D":"VD",1:"V"):%shown
	for %i=1:1 quit:'$data(%shown("V",%i))  set:$extract(%shown("V",%i))'="%" %out=%out_$char(9)_%shown("V",%i)
	for %i=1:1 quit:$extract($get(%shown("D",%i),"~"))="~"  set:$extract(%shown("D",%i))'=0 %out=%out_$char(9)_"zshow="_%shown("D",%i)
	quit %out
add(%name,%value)	set %out=%out_$char(9)_%name_"="_$zwrite(%value)
	quit
	;
	; What follows is for the steps. The guards hold however a program is shrunk.
exact()	; Whether zsocket plays GT.M, so that only hazards need a guard.
	quit $ztrnlnm("ZSOCKET_DIALECT")'=""
count(%device)	; How many sockets a device has, or the pool if it is "pool"; -1 if it is not open.
	new $etrap set $etrap="set $ecode="""" quit -1"
	quit +$select(%device="pool":$zsocket(,"NUMBER"),1:$zsocket(%device,"NUMBER"))
handle(%device,%n)	; The handle of one of a device's sockets.
	new %count set %count=$$count(%device) quit:%count<1 "none"
	quit $select(%device="pool":$zsocket(,"SOCKETHANDLE",%n#%count),1:$zsocket(%device,"SOCKETHANDLE",%n#%count))
door(%n)	; The address of one of this program's open listeners, or an error: nothing else is ever connected to.
	new %device,%i,%count,%address set %count=0
	for %device="s","c","d" for %i=0:1:$$count(%device)-1 do:$zsocket(%device,"STATE",%i)="LISTENING"
	. set %address($increment(%count))="127.0.0.1:"_$zsocket(%device,"LOCALPORT",%i)_":TCP"
	. set:$zsocket(%device,"PROTOCOL",%i)="LOCAL" %address(%count)=$zsocket(%device,"LOCALADDRESS",%i)_":LOCAL"
	set:'%count $ecode=",Unolistener,"
	quit %address(%n#%count+1)
io()	; READ and WRITE need a SOCKET device with a current socket, or with none at all.
	quit:$io=$principal&'$data(%job) 0
	quit $zsocket("","NUMBER")=0!($zsocket("","CURRENTINDEX")'<0)
tcp()	; Whether $IO has a current socket, and that is a TCP one.
	quit:'$$io 0
	quit $zsocket("","PROTOCOL",)["TCP"
wait()	; WRITE /WAIT needs a socket, unless it is exact, and at most one listener that is ready.
	new %i,%listeners set %listeners=0
	quit:$io=$principal&'$data(%job) 0
	for %i=0:1:$$count($io)-1 set %listeners=%listeners+($zsocket("","STATE",%i)="LISTENING")
	quit $select($$count($io)<1:$$exact,%listeners<2:1,1:$length($zkey,"LISTENING|")<3)
twice(a,b)	; Something to call, with a value and a reference.
	set:$data(b) b=a_a
	quit:$quit a_a quit
put(%name,%value)	; The next five have side effects, for the order of evaluation.
	set %name=%value
	quit %value
drop(%name)	kill %name
	quit 1
say(%value)	write "<",%value,">"
	quit %value
both(%a,%b)	write "<",$get(%a,"-"),",",$get(%b,"-"),">"
	quit:$quit 2 quit
do(%line)	xecute %line
	quit 1
status()	; The place and the mnemonic of the last error.
	quit $piece($zstatus,",",2,3)
stack(%top)	; What $STACK() tells of the step's levels.
	new %i,%out set %out=""
	for %i=%level-1:1:%top set %out=%out_"["_$stack(%i)_" "_$stack(%i,"PLACE")_" "_$stack(%i,"ECODE")_"]"
	quit %out
long(%text,%length)	; The text, repeated to this length.
	set %text=%text_"b"
	for  quit:$length(%text)'<%length  set %text=%text_$extract(%text,1,%length-$length(%text))
	quit %text
digest(%text)	; Enough of a long string to tell it from another.
	quit $length(%text)_" "_$length(%text,",")_" "_$find(%text,"z")_" "_$extract(%text,1,20)_" "_$extract(%text,$length(%text)-20,2E6)
room()	; Like io, while no socket is full.
	quit '$data(%full)&$$io
fill(%size)	; WRITEs to a non-blocking socket, whose buffer is first emptied, until that fails.
	new %block,%io set %io=$io
	quit:'$$io  quit:$zsocket("","NUMBER")=0  quit:$zsocket("","BLOCKING",)
	do drain use %io:nowrap
	set %full=1,%block=$justify("",%size)
	for x=1:1:1000 write %block quit:$za
	quit
drain	; Reads all that has come to either side, and counts it in y.
	new %device,%text kill %full set y=0
	for %device="s","c" if $$count(%device)>0 use %device if $$io for  read %text#50000:0 set y=y+$length(%text) quit:%text_$key=""!$zeof
	quit
