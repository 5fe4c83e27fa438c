package jdk17;

import support.Show;

/** Thread.stop where it needs no asynchronous exception, and what threads that are not running report. */
@SuppressWarnings("deprecation")
public class Stopping {
    public static void main(String[] args) throws InterruptedException {
        Show.outcome("itself", () -> Thread.currentThread().stop());

        Thread early = new Thread(() -> Show.value("ran", "though stopped"));
        Show.value("new", early.getStackTrace().length, early.getState());
        early.stop();
        early.start();
        early.join();
        Show.value("ended", early.getStackTrace().length, early.getState(), early.getThreadGroup());
        Show.outcome("after its end", early::stop);
    }
}
