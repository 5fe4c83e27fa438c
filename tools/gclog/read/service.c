/* Invariant: a run ends only on evidence of a new VM. A clock that goes back is not enough, since people join the
 * files of one run in any order. */
#include "tools/gclog/read/service.h"

static EventSink begin_run(Service *service) {
    return service->runs.begin_run(service->runs.context, service->name, ++service->run_count);
}

static void pass_on(Service *service, const Event *event) {
    EventSink *sink = &service->run.sink;
    if (sink->take == NULL) {
        *sink = service->may_lead_into_tail ? backlog_sink(&service->backlog) : begin_run(service);
    }
    sink->take(sink->context, event);
}

static void settle_backlog(Service *service, bool is_same_run) {
    service->may_lead_into_tail = false;
    if (service->run.sink.take != NULL) {
        service->run.sink = is_same_run ? service->tail.sink : begin_run(service);
        backlog_drain(&service->backlog, service->run.sink);
    }
}

static void release_full_pause(Service *service) {
    if (service->holds_full_pause) {
        service->holds_full_pause = false;
        pass_on(service, &service->full_pause);
    }
}

static bool shows_restart(const ServiceRun *run, const Event *event) {
    if (event->opens_run) {
        return run->has_events || (run->openings >> event->kind & 1) != 0;
    }
    int64_t time = event->decoration.time;
    if (!event_happened(event) || time == ABSENT || time + NANOS_PER_SECOND >= run->time ||
        (event->date != ABSENT && event->date < run->date)) {
        return false;
    }
    if (event->decoration.shape != LEGACY_SHAPE) {
        return event->gc_number == 0 && run->gc_number > 0;
    }
    return run->has_new_header || (time < LATEST_START && time < run->time / 2);
}

static void end_run(Service *service) {
    release_full_pause(service);
    const ServiceRun *run = &service->run;
    bool is_start_of_tail = service->may_lead_into_tail && extent_leads_into(&run->extent, &service->tail.extent);
    if (service->may_lead_into_tail) {
        settle_backlog(service, is_start_of_tail);
    }
    service->may_lead_into_tail = run->has_events && run->openings == 0 && !is_start_of_tail;
    service->tail = *run;
    service->run = (ServiceRun){.extent = NO_EXTENT,
                                .time = ABSENT,
                                .date = ABSENT,
                                .gc_number = ABSENT,
                                .follows_silent_run = run->openings != 0 && !run->has_events};
}

/* One VM's collections count upwards. Unless two VMs were seen to start, one step back is a file out of order, and
 * steps to ever lower numbers are files joined newest first. */
static void check_order(Service *service, const Event *event) {
    ServiceRun *run = &service->run;
    if (!extent_begins_collection(event)) {
        return;
    }
    bool goes_back = event->gc_number < run->gc_number + run->follows_silent_run;
    bool is_older_file = run->steps_back > 0 && event->gc_number < run->extent.new_numbers.lowest;
    run->gc_number = event->gc_number;
    if (goes_back && !is_older_file && ++run->steps_back == (run->follows_silent_run ? 1 : 3)) {
        Event doubt = event_of(EVENT_JVMS_ARE_MIXED);
        pass_on(service, &doubt);
    }
}

/* Serial and CMS log a young collection that turns into a full one as two pauses, the inner one first. */
static bool encloses(const Event *young, const Event *full) {
    return young->kind == EVENT_PAUSE && text_is(young->name, "Pause Young") && young->gc_number != ABSENT &&
           young->gc_number == full->gc_number - 1 && young->duration >= full->duration;
}

static void take_happening(Service *service, const Event *event) {
    Event *full = &service->full_pause;
    if (service->holds_full_pause && encloses(event, full)) {
        full->decoration = event->decoration;
        full->duration = event->duration;
        full->change = event->change;
        release_full_pause(service);
        return;
    }
    release_full_pause(service);
    if (event->kind == EVENT_PAUSE && text_is(event->name, "Pause Full") && event->decoration.shape != LEGACY_SHAPE &&
        text_size(event->detail) < sizeof(service->full_pause_detail)) {
        service->holds_full_pause = true;
        *full = *event;
        TEXT_STORE(service->full_pause_detail, event->detail);
        full->name = text_of("Pause Full");
        full->detail = text_of(service->full_pause_detail);
    } else {
        pass_on(service, event);
    }
}

static void take_event(void *context, const Event *event) {
    Service *service = context;
    ServiceRun *run = &service->run;
    if (shows_restart(run, event)) {
        end_run(service);
    }
    run->openings |= (unsigned)event->opens_run << event->kind;
    service->event_count += event->opens_run || event_happened(event);
    if (event_happened(event)) {
        check_order(service, event);
        extent_add(&run->extent, event);
        if (service->may_lead_into_tail && !extent_precedes(&run->extent, &service->tail.extent)) {
            settle_backlog(service, false);
        }
        run->has_events = true;
        run->has_new_header = false;
        run->time = event->decoration.time != ABSENT ? event->decoration.time : run->time;
        run->date = event->date;
        take_happening(service, event);
    } else if (event->kind != EVENT_NONE || event->gc_number != ABSENT || run->sink.take != NULL) {
        if (event->kind == EVENT_TRIGGER) {
            release_full_pause(service);
        }
        pass_on(service, event);
    }
}

Service *service_new(const char *name, RunSink runs) {
    Service *service = memory_allocate(sizeof(Service));
    snprintf(service->name, sizeof(service->name), "%s", name);
    service->runs = runs;
    legacy_begin(&service->legacy, (EventSink){take_event, service});
    end_run(service);
    return service;
}

void service_read(Service *service, Text line, const Event *event) {
    if (event->kind == EVENT_NONE && event->gc_number == ABSENT) {
        legacy_read(&service->legacy, line);
        service->run.has_new_header |= service->legacy.follows_rotation;
    } else if (event->opens_run) {
        legacy_end(&service->legacy);
    }
    take_event(service, event);
}

void service_close(Service *service) {
    legacy_end(&service->legacy);
    end_run(service);
    free(service);
}
