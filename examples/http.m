http	; An HTTP server that JOBs each connection and counts requests in a global: zsocket run http.m [PORT]
	; GET / says hello, /count adds one to the count, and /total reports it.
	new port,handle,socket
	set port=$select($zcmdline="":8080,1:+$zcmdline)
	do listen("127.0.0.1:"_port)
	use "web" write /listen(128)
	use $principal write "Listening on http://127.0.0.1:",$zsocket("web","LOCALPORT",0),"/",!
	for  use "web" write /wait do:$piece($key,"|")="CONNECT"
	. set handle=$piece($key,"|",2),socket="""SOCKET:"_handle_""""
	. use "web":detach=handle
	. job @("serve:(input="_socket_":output="_socket_":error=""/dev/null"")")
	quit
listen(address)	; GT.M takes only a port, and so listens on every address.
	new $etrap set $etrap="if $zstatus[""INVADDRSPEC"" set $ecode="""" do listen(port)"
	open "web":(listen=address_":TCP":ioerror="TRAP"):5:"SOCKET"
	else  write "The port is in use",! zhalt 1
	quit
serve	; The connection is this process's principal device. It answers until the client closes or falls silent.
	new request,header,closes,path
	use $principal:(delimiter=$char(13,10):nowrap)
	for  read request:10 quit:'$test!$zeof  do  quit:closes
	. set closes=request["HTTP/1.0"
	. for  read header:10 quit:header=""!'$test  set:$zconvert(header,"L")="connection: close" closes=1
	. set path=$piece(request," ",2)
	. if path="/" do reply("200 OK","Hello from process "_$job) quit
	. if path="/count" do reply("200 OK",$increment(^requests)) quit
	. if path="/total" do reply("200 OK",$get(^requests,0)) quit
	. do reply("404 Not Found","There is no "_path)
	quit
reply(status,text)	;
	write "HTTP/1.1 ",status,!,"Connection: ",$select(closes:"close",1:"keep-alive"),!
	write "Content-Type: text/plain",!,"Content-Length: ",$zlength(text)+1,!,!,text,$char(10)
	quit
