// The percent routines that programs expect to find beside GT.M, in the forms that ask no questions.
// They were written from the manual and from what GT.M's print. A routine in $ZROUTINES hides the one here.

/** Changes the base of a string of digits of any length. It stops at the first character that is no digit. */
const REBASE = `
rebase(text,from,to) new at,carry,digit,place,result,size
 set text=$translate(text,"abcdef","ABCDEF"),size=1,digit(1)=0,result=""
 for at=1:1:$length(text) set carry=$find($extract("0123456789ABCDEF",1,from),$extract(text,at))-2 quit:carry<0  do
 . for place=1:1:size set carry=digit(place)*from+carry,digit(place)=carry#to,carry=carry\\to
 . for  quit:'carry  set size=size+1,digit(size)=carry#to,carry=carry\\to
 for place=size:-1:1 set result=result_$extract("0123456789ABCDEF",digit(place)+1)
 quit result`;

/** From decimal, padded with zeros. A negative number gives its complement. */
const fromDecimal = (name: string, base: number, width: number): string => `
 set ${name}=$$FUNC(${name},$get(%DL,${width})) quit
FUNC(number,width) new at,digits,isNegative
 set width=$get(width,${width}),isNegative=number\\1<0
 set digits=$$rebase($select(isNegative:-number\\1-1,number?1.N:number,1:number\\1),10,${base})
 set digits=$translate($justify(digits,width)," ",0)
 quit $select(isNegative:$translate(digits,"0123456789ABCDEF","${'FEDCBA9876543210'.slice(-base)}"),1:digits)${REBASE}`;

const between = (name: string, from: number, to: number): string => `
 set ${name}=$$FUNC(${name}) quit
FUNC(digits) quit:$extract(digits)="-" ""
 quit $$rebase(digits,${from},${to})${REBASE}`;

const changeCase = (code: string): string => `
 set %S=$$FUNC(%S) quit
FUNC(text) quit $zconvert(text,"${code}")`;

const UTILITIES: Readonly<Record<string, string>> = {
  '%DH': fromDecimal('%DH', 16, 8),
  '%DO': fromDecimal('%DO', 8, 12),
  '%HD': between('%HD', 16, 10),
  '%HO': between('%HO', 16, 8),
  '%OD': between('%OD', 8, 10),
  '%OH': between('%OH', 8, 16),
  '%LCASE': changeCase('L'),
  '%UCASE': changeCase('U'),
  '%D': `
 write $$FUNC() quit
INT set %DAT=$$FUNC() quit
FUNC() quit $zdate($horolog,"DD-MON-YY")`,
  '%T': `
 write $$FUNC() quit
INT set %TIM=$$FUNC() quit
FUNC() new time set time=$zdate($horolog,"12:60 AM")
 quit +time_$extract(time,3,8)`,
  '%H': `
 quit
%CDS set %DAT=$$CDS(%DT) quit
%CTS set %TIM=$$CTS(%TM) quit
CDS(day) quit +$zdate(day,"MM")_"/"_+$zdate(day,"DD")_"/"_$zdate(day,"YEAR")
CTS(seconds) quit $zdate("1,"_seconds,"24:60:SS")`,
  '%EXP': `
 quit
FUNC(number,power) quit number**power`,
  '%UTF2HEX': `
 set %U=$$FUNC(%S) quit
FUNC(text) new at,hex set hex=""
 for at=1:1:$zlength(text) set hex=hex_$$digit($zascii(text,at)\\16)_$$digit($zascii(text,at)#16)
 quit hex
digit(value) quit $extract("0123456789ABCDEF",value+1)`,
  '%HEX2UTF': `
 set %S=$$FUNC(%U) quit
FUNC(hex) new at,text set text=""
 for at=1:2:$length(hex) set text=text_$zchar($$FUNC^%HD($extract(hex,at,at+1)))
 quit text`,
  '%TRIM': `
 new line for  read line quit:$zeof  write $$FUNC(line),!
 quit
FUNC(text,blanks) quit $$L($$R(text,.blanks),.blanks)
L(text,blanks) new at
 for at=1:1:$length(text)+1 quit:$get(blanks,$char(9,32))'[$extract(text,at)
 quit $extract(text,at,$length(text))
R(text,blanks) new at
 for at=$length(text):-1:0 quit:$get(blanks,$char(9,32))'[$extract(text,at)
 quit $extract(text,1,at)`,
  '%MPIECE': `(text,old,new) new at,count,result
 if $get(old)="" set old=" ",text=$translate(text,$char(9)," ")
 set result="",count=$length(text,old)
 for at=1:1:count-1 if $piece(text,old,at)'="" set result=result_$piece(text,old,at)_$get(new," ")
 quit result_$piece(text,old,count)`,
  '%RANDSTR': `(length,codes,patterns) new all,code,result
 set (all,result)="" set:$get(codes)="" codes="0:1:127" set:$get(patterns)="" patterns="AN"
 xecute "for code="_codes_" if $char(code)?1"_patterns_" set all=all_$char(code)"
 if all'="" for code=1:1:$get(length,8) set result=result_$extract(all,$random($length(all))+1)
 quit result`,
  '%RSEL': `
 quit
SILENT(wanted,kind) new at,file,folder,folders,name
 kill %ZR set %ZR=0,folders=$translate($zroutines,"()*","  "),file=$zsearch("",255)
 for at=1:1:$length(folders," ") set folder=$piece(folders," ",at) do:folder'=""
 . for  set file=$zsearch(folder_"/"_$translate(wanted,"%","_")_".m",255) quit:file=""  do
 . . set name=$translate($zparse(file,"NAME"),"_","%")
 . . if '$data(%ZR(name)) set %ZR(name)=$zparse(file,"DIRECTORY"),%ZR=%ZR+1
 quit`,
  '%XCMD': `
 xecute $zcmdline quit`,
};

/** The text of one, whose first label is its name. */
export function utility(name: string): string | undefined {
  return Object.hasOwn(UTILITIES, name) ? name + UTILITIES[name]! : undefined;
}
