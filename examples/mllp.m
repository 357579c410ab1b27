mllp	; An HL7 listener: zsocket run mllp.m [PORT [TLSID]]
	; Each connection gets a JOB. A message is stored in ^hl7, under its control id, before it is acknowledged.
	new port,tlsid,handle,socket
	set port=$select($zcmdline="":2575,1:+$zcmdline),tlsid=$piece($zcmdline," ",2)
	open "hl7":(listen=port_":TCP":ioerror="TRAP"):5:"SOCKET"
	else  write "The port is in use",! zhalt 1
	use "hl7" write /listen(5)
	for  use "hl7" write /wait do:$piece($key,"|")="CONNECT"
	. set handle=$piece($key,"|",2),socket="""SOCKET:"_handle_""""
	. use "hl7":detach=handle
	. job @("serve(tlsid):(input="_socket_":output="_socket_")")
	quit
	;
serve(tlsid)	; The connection is this process's principal device. A message lies between <VT> and <FS><CR>.
	new frame
	use $principal:(delimiter=$char(28,13):nowrap:ioerror="NOTRAP")
	if tlsid'="" write /tls("server",10,tlsid) quit:'$test!$device
	for  read frame:60 quit:$key=""  write $char(11),$$answer($piece(frame,$char(11),2)),!
	quit
	;
answer(message)	; An ACK, or a NAK that says why.
	new header,id,type
	set header=$piece(message,$char(13)),id=$piece(header,"|",10),type=$piece($piece(header,"|",9),"^")
	if $extract(header,1,4)'="MSH|" quit $$ack("AR","No MSH segment")
	if id="" quit $$ack("AR","No control id")
	if type'="ADT",type'="ORU" quit $$ack("AR","Unsupported type")
	if '$$store(id,message) quit $$ack("AE","Busy")
	quit $$ack("AA")
	;
store(id,message)	; A sender that missed its ACK sends the message again, and it is counted once.
	lock +^hl7:10 else  quit 0
	if '$data(^hl7("message",id)) set ^hl7("message",id)=message,^hl7("count")=$get(^hl7("count"))+1
	lock -^hl7
	quit 1
	;
ack(code,reason)	;
	new head
	set head="MSH|^~\&|zsocket||"_$piece(header,"|",3,3)_"||"_$zdate($horolog,"YYYYMMDD2460SS")_"||ACK|"_id_"|P|2.5"
	quit head_$char(13)_"MSA|"_code_"|"_id_$select($data(reason):"|"_reason,1:"")_$char(13)
