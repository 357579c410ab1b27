mllpsend	; Sends the HL7 messages of ^outbox in order: zsocket run mllpsend.m HOST:PORT [TLSID]
	; Each moves to ^sent with the code of its acknowledgement. If the connection breaks, it connects and sends again.
	new peer,tlsid,id,code,failures,connected
	set peer=$piece($zcmdline," "),tlsid=$piece($zcmdline," ",2),(failures,connected)=0
	for  set id=$order(^outbox("")) quit:id=""  do
	. if 'connected set connected=$$connect
	. set code=$select(connected:$$send(^outbox(id)),1:"")
	. if code'="" set ^sent(id)=code,failures=0 kill ^outbox(id) quit
	. close "hl7" set connected=0 use $principal write "No answer to ",id,!
	. zhalt:$increment(failures)=5 1 hang failures/10
	quit
	;
connect()	;
	open "hl7":(connect=peer_":TCP":delimiter=$char(28,13):ioerror="NOTRAP"):2:"SOCKET" else  quit 0
	use "hl7":nowrap
	if tlsid'="" write /tls("client",10,tlsid) quit $test&'$device
	quit 1
	;
send(message)	; Gives the code, or "" if no answer came.
	new reply
	write $char(11),message,! quit:$device ""
	read reply:10 quit:$key="" ""
	quit $piece($piece(reply,$char(13)_"MSA|",2),"|")
