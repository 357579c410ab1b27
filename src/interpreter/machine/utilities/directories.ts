// The percent routines that list and choose routines and globals.

import type { Dialect } from '../../../dialect/dialect.js';

/**
 * `choose` applies one answer to a selection, and `ask` does so with each answer until an empty one. The routine brings
 * `all`, which gives every name that can be chosen.
 */
const chooser = (noun: string, prompt: string): string => `
choose(wanted,chosen,changed,kind) new all,name,removes
 kill changed set chosen=+$get(chosen),removes=wanted?1(1"'",1"-").E,name="" set:removes $extract(wanted)=""
 do all(.all,$get(kind))
 for  set name=$order(all(name)) quit:name=""  do:$$fits($translate(name,"^"),$translate(wanted,"^"))
 . quit:removes'=$data(chosen(name))
 . set changed(name)="",chosen=chosen+$select(removes:-1,1:1)
 . kill:removes chosen(name) set:'removes chosen(name)=all(name)
 quit
ask(chosen,total,kind) new changed,wanted
 for  read !,"${prompt}",wanted,! quit:wanted=""  do
 . if wanted="?" write !,"Give a name, a range a:b, or wildcards * and ?. A leading ' removes. ?D lists the selection.",! quit
 . if wanted?1"?"1(1"D",1"d") merge changed=chosen
 . else  kill:total="Total" chosen do choose(wanted,.chosen,.changed,$get(kind))
 . do list(.changed) write !,total," of ",+$get(chosen)," ${noun}",$select($get(chosen)=1:"",1:"s"),".",!
 . kill changed
 quit
count(names) new name set name="" for names=0:1 set name=$order(names(name)) quit:name=""
 quit
list(names) new name set name=""
 for  set name=$order(names(name)) quit:name=""  write:$x>70 ! write name,?$x\\10+1*10
 quit
fits(name,wanted) new at,pattern
 if wanted[":" quit:$piece(wanted,":")]name 0 quit name']$translate($piece(wanted,":",2),"*","~")
 set pattern="0E"
 for at=1:1:$length(wanted) set pattern=pattern_$$atom($extract(wanted,at),at)
 quit name?@pattern
atom(sign,at) quit $select(sign="*":".E",sign="?"!(sign="%"&(at>1)):"1E",sign?1(1"%",1AN):"1"""_sign_"""",1:"1C")`;

/** GT.M's has made the selection by then. */
const FAIL_ON_RANGE = ' new nfe if wanted[":",nfe ; CALL takes no range';

export const directoryUtilities = ({ selectsGlobalRanges }: Dialect): Record<string, string> => ({
  // "objects(sources)" and "both" are the two forms of a folder in $ZROUTINES.
  '%RSEL': `
SRC new chosen do ask(.chosen,"Current total"),keep(.chosen) quit
OBJ new chosen do ask(.chosen,"Current total","OBJ"),keep(.chosen) quit
CALL new chosen do recall(.chosen),ask(.chosen,"Current total"),keep(.chosen) quit
SILENT(wanted,kind) new changed,chosen do:$get(kind)="CALL" recall(.chosen)
 do choose(wanted,.chosen,.changed,$get(kind)),keep(.chosen)
 quit
recall(chosen) merge:$get(%ZRSET) chosen=^%RSET($job) merge:'$get(%ZRSET) chosen=%ZR
 do count(.chosen) quit
keep(chosen) set chosen=+$get(chosen)
 kill:$get(%ZRSET) ^%RSET($job) merge:$get(%ZRSET) ^%RSET($job)=chosen quit:$get(%ZRSET)
 kill %ZR merge %ZR=chosen
 quit
all(all,kind) new at,both,file,folder,folders,name set folders="",file=$zsearch("",255)
 for at=1:1:$length($zroutines,")") set both=$piece($piece($zroutines,")",at),"(") do
 . if kind'="OBJ",at<$length($zroutines,")") set $piece(both," ",$length(both," "))=$piece($piece($zroutines,")",at),"(",2)
 . set folders=folders_" "_$translate(both,"*")
 for at=1:1:$length(folders," ") set folder=$piece(folders," ",at) do:folder'=""
 . for  set file=$zsearch(folder_$select(kind="OBJ":"/*.o",1:"/*.m"),255) quit:file=""  do
 . . set name=$translate($zparse(file,"NAME"),"_","%")
 . . if name?1(1"%",1A).AN,'$data(all(name)) set all(name)=$zparse(file,"DIRECTORY")
 quit${chooser('routine', 'Routine: ')}`,
  '%RD': `
SRC new chosen write !,"Routine directory" do ask^%RSEL(.chosen,"Total") quit
OBJ new chosen write !,"Routine directory" do ask^%RSEL(.chosen,"Total","OBJ") quit`,
  '%GSEL': `
 kill %ZG
CALL new changed,wanted set wanted=$get(%ZG) do count(.%ZG)
 if wanted?.N do ask(.%ZG,"Current total") quit
 do choose(wanted,.%ZG,.changed)${selectsGlobalRanges ? '' : FAIL_ON_RANGE}
 quit
all(all,kind) new name set name="^%"
 for  set:$data(@name) all(name)="" set name=$order(@name) quit:name=""
 quit${chooser('global', 'Global ^')}`,
  '%GD': `
 new chosen write !,"Global Directory",! do ask^%GSEL(.chosen,"Total") quit`,
  '%G': `
 new %device,%wanted read !,"Output device: <terminal>: ",%device,! quit:%device="^"
 open:%device'="" %device:newversion
 for  read !,"List ^",%wanted,! quit:%wanted=""  do show
 close:%device'="" %device
 quit
show new $etrap set $etrap="use $principal write !,$piece($zstatus,"","",3,99),! set $ecode="""""
 use %device zwrite @($select($extract(%wanted)="^":"",1:"^")_$select(%wanted="*":"?.E",1:%wanted)) use $principal
 quit`,
});
