export function* controlTls(a:any,b:any):any {}
