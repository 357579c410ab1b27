// The percent routines that run code, and read the settings of the process.

export const PROCESS_UTILITIES = {
  '%XCMD': `
 set:$etrap="" $etrap="goto failed^%XCMD"
 xecute $zcmdline quit
failed use $principal write $piece($zstatus,",",3,999),! zhalt +$zstatus#256
LOOP new %l,%NR,%option,%rest set %rest=$zcmdline
 set:$etrap="" $etrap="use $principal write $zstatus,! zhalt 1"
 for  quit:%rest=""  do option(.%rest,.%option)
 xecute $get(%option("before"))
 for %NR=1:1 read %l quit:$zeof  xecute $get(%option("xec"))
 xecute $get(%option("after"))
 quit
option(rest,option) new name
 quit:$$trimleadingstr(.rest," ")
 for name="before","xec","after","" quit:name=""  quit:$$trimleadingstr(.rest,"--"_name_"=")
 if name="" write "%XCMD-F-ILLEGALCMD Illegal command line option(s) starting with ",rest,! zhalt 254
 set option(name)=$$trimleadingdelimstr(.rest)
 quit
trimleadingstr(text,start) new found set found=$extract(text,1,$length(start))=start
 set:found text=$extract(text,$length(start)+1,$length(text))
 quit:$quit found quit
trimleadingdelimstr(text) new mark,taken set mark=$extract(text),taken=$piece(text,mark,2)
 set text=$piece(text,mark,3,$length(text))
 quit:$quit taken quit
trimleadingpiece(text) new taken set taken=$piece(text," "),text=$piece(text," ",2,$length(text)+1)
 quit:$quit taken quit`,
  '%ZSHOWVTOLCL': `(%source) new %at
 for %at=1:1 quit:'$data(@%source@("V",%at))  set @$$line($name(@%source@("V",%at)))
 quit:$quit 1 quit
line(node) new at,text set text=@node
 for at=1:1 quit:'$data(@node@(at))  set text=text_@node@(at)
 quit text`,
  '%PEEKBYNAME': `(field,region,format,directory) quit $view("ZSOCKET_FIELD",field_":"_$get(region)_":"_$get(format))`,
  // M's own collation and pattern codes are the only ones, so a change to any other fails.
  '%LCLCOL': `
 ;
get() quit 0
getnct() quit 0
getncol() new a set (a(""),a(1))=1 quit $query(a)'="a(1)"
set(collation,nullsFirst,numbersAsText) quit:$get(collation)!$get(numbersAsText) 0
 quit $view("ZSOCKET_NULLS",$get(nullsFirst,$$getncol))`,
  '%GBLDEF': `
 ;
get(name,region) quit $select($data(@$$global(name)):"0,0,0",1:0)
set(name,numbersAsText,collation) quit '$data(@$$global(name))&'$get(numbersAsText)&'$get(collation)
kill(name) quit '$data(@$$global(name))
global(name) quit "^"_$translate(name,"^")`,
  '%PATCODE': `
 ;
get() quit $view("PATCODE")
set(table) quit table=$view("PATCODE")`,
};
