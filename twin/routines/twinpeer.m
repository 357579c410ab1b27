twinpeer	; The other processes of a program: a peer that runs label pN while the program runs step N, and JOBs.
	quit
start	; JOBs the peer. The two talk in lines on the device "~peer".
	open "~peer":(listen="peer.sock:LOCAL":delimiter=$char(10):nowrap):5:"SOCKET"
	job serve(%program,%look,$job):(output="peer.out":error="peer.err")
	use "~peer" write /wait(15) use $principal
	set %other=$zjob,%theirs=0
	quit
begin	; Starts the peer's half of a step.
	do tell(%step),tell($$count^twin("pool")),tell($select($$count^twin("s")>0:$$door^twin(0),1:""))
	quit
finish	; Waits for it to end.
	set %theirs=$$hear() set:$$hear() %stop=1
	quit
report	; Adds the peer's state to the line. It is asked for only now, when all that the step sent has arrived.
	do tell("") set %more=%more_$$marked("peer",$$hear())
	quit
serve(%program,%look,%other)	; The peer. It ends when the program does.
	new $etrap set $etrap="halt"
	open "~peer":(connect="peer.sock:LOCAL":delimiter=$char(10):nowrap:ioerror="TRAP"):5:"SOCKET"
	for  set %step=$$hear() quit:%step=""  do
	. set %theirs=$$hear(),%door=$$hear(),%error="ok"
	. if %step#2
	. do:$text(@("p"_%step_"^"_%program))'="" execute^twin("p"_%step)
	. do tell($$count^twin("pool")),tell($data(%stop))
	. set %line=$$hear() do tell($$state^twin())
	quit
tell(%text)	new %io set %io=$io
	use "~peer" write %text,! use %io
	quit
hear()	new %io,%text set %io=$io
	use "~peer" read %text use %io
	quit %text
marked(%who,%state)	; Another process's fields, each under its name.
	new %i,%out set %out=""
	for %i=2:1:$length(%state,$char(9)) set %out=%out_$char(9)_%who_"."_$piece(%state,$char(9),%i)
	quit %out
	;
	; What follows is for the steps.
job(%label,%handle)	; Runs a label in a JOB whose principal device is a socket of the pool, and adds its state to the line.
	new %i,%io,%state set %io=$io
	quit:%handle="none"
	set %handle="""SOCKET:"_%handle_""""
	xecute "job child(%program,%label):(input="_%handle_":output="_%handle_":error=""job.err"")"
	for %i=1:1:500 quit:'$zgetjpi($zjob,"ISPROCALIVE")  hang .02
	open "job.out":readonly use "job.out" read %state close "job.out":delete use %io
	set %more=$$marked("job",%state)
	quit
child(%program,%label)	set %step=0,%look="D",%error="ok",%job=1
	do execute^twin(%label)
	set %state=$$state^twin()
	open "job.out":(newversion:stream:nowrap) use "job.out" write %state,! close "job.out"
	quit
secure(%role,%limit,%id,%options)	; A handshake, with its outcome in y. If it fails, hanging up frees the other side.
	set y="ok" do handshake
	set y=y_" "_$test_" "_+$device_" "_$za
	if $zsocket("","TLS",)="" set %stop=1 close $io
	quit
handshake	new $etrap,%line set $etrap="set y=$piece($zstatus,"","",3),$ecode="""""
	set %line="write /tls(%role,"_$get(%limit)_$select(%id="":"",1:",%id")_$select($data(%options):",,%options",1:"")_")"
	xecute %line
	quit
hangup	; Closes the server's connections, and keeps its listener.
	for  quit:$$count^twin("s")<2  close "s":socket=$zsocket("s","SOCKETHANDLE",1)
	quit
tls(%parts)	; $ZSOCKET's TLS, without the session's id and expiry.
	new %text quit:'$$io^twin ""
	set %text=$zsocket("","TLS",,%parts)
	quit $piece($piece(%text,",SESSID:"),",SESEXP:")
