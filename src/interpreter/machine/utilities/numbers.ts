// The percent routines that change the base of a number, and those for powers and roots.

import type { Dialect } from '../../../dialect/dialect.js';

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
const fromDecimal = (dialect: Dialect, name: string, base: number, width: number): string => `
 set ${name}=$$FUNC(${name},$get(%DL,${width})) quit
INT new width read !,"Decimal: ",${name},!,"Digits:  ",width
 set ${name}=$$FUNC(${name},$select(width="":${width},1:width)) quit
FUNC(number,width) new digits,isNegative
 set width=$get(width,${width}),isNegative=number\\1<0
 ${dialect.dropsComplementDigit ? `if isNegative set digits=$$rebase(-number\\1,10,${base}) if digits?2E."0",$extract(digits,2)'=0 set number=-$$rebase($extract(digits,2,99),${base},10)` : ';'}
 set digits=$$rebase($select(isNegative:-number\\1-1,number?1.N:number,1:number\\1),10,${base})
 ${dialect.keepsComplementSign ? `if isNegative,$extract(digits)]${base / 2 - 1} set digits=0_digits` : ';'}
 set digits=$translate($justify(digits,width)," ",0)
 quit $select(isNegative:$translate(digits,"0123456789ABCDEF","${'FEDCBA9876543210'.slice(-base)}"),1:digits)${REBASE}`;

const between = (name: string, prompt: string, from: number, to: number, prepare = ''): string => `
 set ${name}=$$FUNC(${name}) quit
INT read !,"${prompt}: ",${name} goto ${name}
FUNC(digits) quit:$extract(digits)="-" ""
 ${prepare}quit $$rebase(digits,${from},${to})${REBASE}`;

const DROP_0X = 'set:digits?1"0"1(1"x",1"X").E $extract(digits,1,2)="" ';

export const numberUtilities = (dialect: Dialect): Record<string, string> => ({
  '%DH': fromDecimal(dialect, '%DH', 16, 8),
  '%DO': fromDecimal(dialect, '%DO', 8, 12),
  '%HD': between('%HD', 'Hexidecimal', 16, 10, dialect.takesHexPrefix ? DROP_0X : ''),
  '%HO': between('%HO', 'Hexadecimal', 16, 8),
  '%OD': between('%OD', 'Octal', 8, 10),
  '%OH': between('%OH', 'Octal', 8, 16),
  '%EXP': `
 set %I=$$FUNC(%I,%J) quit
INT new number,power read !,"Power:  ",power,!,"Number: ",number
 write !,number," raised to ",power," is ",$$FUNC(number,power),! quit
FUNC(number,power) quit number**power`,
  '%SQROOT': `
 set %Y=$$FUNC(%X) quit
INT new number
 for  read !,"The square root of: ",number quit:number=""  write ?36,"is: ",$$FUNC(number),!
 quit
FUNC(number) quit $select(number<0:"i"_(-number**.5),1:number**.5)`,
});
