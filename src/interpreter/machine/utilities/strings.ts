// The percent routines that work on strings.

/** In M mode these bytes are letters too, as they are in pattern match. */
const highLetters = (first: number): string =>
  `$zchar(${Array.from({ length: 30 }, (_, index) => first + index)
    .filter((code) => code !== first + 16)
    .join()})`;

const changeCase = (code: string, title: string, from: number, to: number): string => `
 set %S=$$FUNC(%S) quit
INT new text read !,"String: ",text write !,"${title}: ",$$FUNC(text),! quit
FUNC(text) quit:$zchset'="M" $zconvert(text,"${code}")
 quit $translate($zconvert(text,"${code}"),${highLetters(from)},${highLetters(to)})`;

export const STRING_UTILITIES = {
  '%LCASE': changeCase('L', 'Lower', 192, 224),
  '%UCASE': changeCase('U', 'Upper', 224, 192),
  '%UTF2HEX': `
 set %U=$$FUNC(%S) quit
INT new text read !,"String: ",text set %U=$$FUNC(text) quit
FUNC(text) new at,hex set hex=""
 for at=1:1:$zlength(text) set hex=hex_$$digit($zascii(text,at)\\16)_$$digit($zascii(text,at)#16)
 quit hex
digit(value) quit $extract("0123456789ABCDEF",value+1)`,
  '%HEX2UTF': `
 set %S=$$FUNC(%U) quit
INT new hex read !,"Hexadecimal byte stream: ",hex set %S=$$FUNC(hex) quit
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
 quit result_$piece(text,old,count)
SPLIT(text,old) new at,pieces
 if $get(old)="" set old=" ",text=$translate(text,$char(9)," ")
 set text=$$%MPIECE(text,old,old)
 for at=1:1:$length(text,old) set pieces(at)=$piece(text,old,at)
 quit *pieces`,
  '%RANDSTR': `(length,codes,patterns) new all,code,result
 set (all,result)="" set:$get(codes)="" codes="0:1:127" set:$get(patterns)="" patterns="AN"
 xecute "for code="_codes_" if $char(code)?1"_patterns_" set all=all_$char(code)"
 if all'="" for code=1:1:$get(length,8) set result=result_$extract(all,$random($length(all))+1)
 quit result`,
};
