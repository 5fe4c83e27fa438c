package agents;

import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;

/** An aspect for the load-time weaver. */
@Aspect
public class Tracing {
    @Around("execution(int agents.Covered.sign(int))")
    public Object addTen(ProceedingJoinPoint call) throws Throwable {
        return (Integer) call.proceed() + 10;
    }
}
