// The percent routines that read and write dates and times.

export const DATE_UTILITIES = {
  '%D': `
 write $$FUNC() quit
INT set %DAT=$$FUNC() quit
FUNC() new now set now=$horolog quit +$zdate(now,"DD")_$zdate(now,"-MON-YY")`,
  '%T': `
 write $$FUNC() quit
INT set %TIM=$$FUNC() quit
FUNC() new %TN,%TS do ^%TO quit %TS`,
  '%TO': `
INT set %TS=$zdate("1,"_$get(%TN,$piece($horolog,",",2)),"12:60 AM"),%TS=+%TS_$extract(%TS,3,8) quit`,
  '%H': `
 quit
%CDS set %DAT=$$CDS(%DT) quit
%CDN set %DAT=$$CDN(%DT) quit
%CTS set %TIM=$$CTS(%TM) quit
%CTN set %TIM=$$CTN(%TM) quit
CDS(day) quit:day<0!(day>2980013) ""
 quit +$zdate(+day,"MM")_"/"_+$zdate(+day,"DD")_"/"_$zdate(+day,"YEAR")
CDN(date) quit $select(date="":"",1:$$FUNC^%DATE(date))
CTS(seconds) quit $select(seconds<0!(seconds>86399):"",1:$zdate("1,"_+seconds,"24:60:SS"))
CTN(time) new hour,minute,second set hour=+time,minute=+$piece(time,":",2),second=+$piece(time,":",3)
 quit $select(hour>23!(minute>59)!(second>59):"",1:hour*60+minute*60+second)`,
  // A year of two digits is in the 1900s, as it is on GT.M.
  '%DATE': `
 new text for  read !,"Date: ",text set %DN=$$FUNC(text) quit:%DN'=""  write "  - invalid date"
 quit
INT set %DN=$$FUNC($get(%DS)) quit
FUNC(text) new count,day,month,word,year
 set text=$zconvert($get(text),"U")
 quit:$$begins("TODAY",text) +$horolog
 quit:$$begins("TOMORROW",text) $horolog+1
 quit:$$begins("YESTERDAY",text) $horolog-1
 quit:text?1"T"1(1"+",1"-").E $horolog+$extract(text,2,$length(text))
 set count=$$words(text,.word) quit:count<2!(count>3) ""
 set month=word(1),day=word(2),year=$get(word(3),$zdate($horolog,"YEAR"))
 if day?1.A set month=word(2),day=word(1)
 if month?1.A set month=$find(" JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"," "_$extract(month,1,3))+1\\4
 quit:day'?1.N!(year'?1.N)!(month<1)!(month>12)!(day<1) ""
 set:$length(year)<3 year=year+1900
 quit:$$first(year,month)+day>$$first(year,month+1) ""
 quit $$first(year,month)+day
begins(whole,text) quit $extract(whole,1,$length(text))=text
words(text,word) new at,count,last,this set count=0,last=""
 for at=1:1:$length(text) set this=$extract(text,at) do  set last=this
 . quit:this'?1AN
 . if last_this'?1(2A,2N) set count=count+1
 . set word(count)=$get(word(count))_this
 quit count
first(year,month) set:month<3 year=year-1,month=month+12
 quit year*365+(year\\4)-(year\\100)+(year\\400)+(month-3*153+2\\5)-672352`,
  '%TI': `
 new text for  read !,"Time: ",text set %TN=$$FUNC(text) quit:%TN'=""  write "  - invalid time"
 quit
INT set %TN=$$FUNC($get(%TS)) quit
FUNC(text) new half,hour,minute
 set text=$zconvert($get(text),"U") quit:text="" $piece($horolog,",",2)
 quit:text?1"N".E 43200
 quit:text?1"M".E 0
 quit:text'?1(4N,1.2N.1(1P1.2N))." ".1(1"A",1"P",1"AM",1"PM") ""
 set:text?4N.E $extract(text,2)=$extract(text,2)_":"
 set half=$translate(text,$translate(text,"AP")),text=$translate(text," .,-/",":::::")
 set hour=+text,minute=+$piece(text,":",2)
 quit:hour>$select(half="":24,1:12)!(minute>59) ""
 set:half'="" hour=hour#12+(half="P"*12)
 quit hour*60+minute*60`,
};
