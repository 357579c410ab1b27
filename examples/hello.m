hello	; Connects two sockets, talks, and shows what $ZSOCKET knows of each.
	new line,port
	open "server":(listen="0:TCP":attach="door":delimiter=$char(10)):5:"SOCKET"
	set port=$zsocket("server","LOCALPORT",0)
	open "client":(connect="127.0.0.1:"_port_":TCP":attach="line":delimiter=$char(10):options="KEEPALIVE=1,SNDBUF=8192"):5:"SOCKET"
	use "server" write /wait(5)
	use "client" write "hello",!
	use "server" read line:5 write line," yourself",!
	use "client" read line:5
	use $principal write "The server said: ",line,!
	do table("server"),table("client")
	quit
table(device)	; One column for each socket of a device.
	new index,keyword
	write !,"$ZSOCKET(""",device,""",keyword,index)",!
	for keyword="SOCKETHANDLE","STATE","HOWCREATED","PROTOCOL","LOCALPORT","REMOTEADDRESS","REMOTEPORT","KEEPALIVE","SNDBUF" do
	. write "  ",keyword
	. for index=0:1:$zsocket(device,"NUMBER")-1 write ?index+1*18,$zsocket(device,keyword,index)
	. write !
	quit
