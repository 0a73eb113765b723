//! A few workers, started when needed and ended when their job is no longer wanted.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, Weak};

use leptos::prelude::{document, window};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Event, MessageEvent, Response, Worker, WorkerOptions, WorkerType};

use super::message::{Job, Reply, Request, pack, unpack};
use crate::experiment::{Adjustments, Document};
use crate::ui::browser::{Timer, object_url};

/// Milliseconds after which a worker that has not acknowledged a request counts as dead.
const PATIENCE: u32 = 10_000;

/// The address of a script that runs this same WebAssembly module in a worker. It is a blob, so that
/// starting a worker never needs the network, and it holds under any sub-path.
pub(crate) async fn worker_script() -> Result<String, JsValue> {
    let link = document().query_selector("link[rel=modulepreload]")?;
    let address = link
        .and_then(|link| link.get_attribute("href"))
        .ok_or("the page does not name its script")?;
    let response: Response = JsFuture::from(window().fetch_with_str(&address))
        .await?
        .unchecked_into();
    let glue = JsFuture::from(response.text()?)
        .await?
        .as_string()
        .unwrap_or_default();
    let glue = object_url(glue.as_bytes(), "text/javascript")?;
    let script = format!(
        "import {{ initSync }} from '{glue}'; onmessage = ({{ data }}) => initSync({{ module: data }});"
    );
    object_url(script.as_bytes(), "text/javascript")
}

/// Is told which worker has replied, or that it has died.
type Listener = Rc<dyn Fn(usize, Option<Reply>)>;

struct WorkerHandle {
    worker: Worker,
    document: Weak<Document>,
    busy: Rc<Cell<bool>>,
    watchdog: Rc<RefCell<Option<Timer>>>,
    _listener: Closure<dyn FnMut(Event)>,
}

impl WorkerHandle {
    fn start(script: &str, index: usize, listener: Listener) -> Result<Self, JsValue> {
        let options = WorkerOptions::new();
        options.set_type(WorkerType::Module);
        let worker = Worker::new_with_options(script, &options)?;
        let (busy, watchdog) = (Rc::new(Cell::new(false)), Rc::new(RefCell::new(None)));
        let (working, waiting) = (busy.clone(), watchdog.clone());
        let on_event = Closure::<dyn FnMut(Event)>::new(move |event: Event| {
            event.prevent_default();
            waiting.take();
            let reply: Option<Reply> = event
                .dyn_ref::<MessageEvent>()
                .and_then(|message| unpack(&message.data()));
            working.set(!reply.as_ref().is_some_and(Reply::is_last));
            listener.clone()(index, reply);
        });
        worker.set_onmessage(Some(on_event.as_ref().unchecked_ref()));
        worker.set_onerror(Some(on_event.as_ref().unchecked_ref()));
        worker.post_message(&wasm_bindgen::module())?;
        Ok(Self {
            worker,
            document: Weak::new(),
            busy,
            watchdog,
            _listener: on_event,
        })
    }
}

impl Drop for WorkerHandle {
    fn drop(&mut self) {
        self.worker.set_onmessage(None);
        self.worker.set_onerror(None);
        self.worker.terminate();
    }
}

pub(super) struct WorkerPool {
    script: String,
    handles: Vec<Option<WorkerHandle>>,
    listener: Listener,
}

impl WorkerPool {
    pub fn new(script: &str, size: usize, listener: Listener) -> Self {
        Self {
            script: script.into(),
            handles: (0..size).map(|_| None).collect(),
            listener,
        }
    }

    pub fn size(&self) -> usize {
        self.handles.len()
    }

    pub fn is_busy(&self) -> bool {
        self.handles
            .iter()
            .flatten()
            .any(|handle| handle.busy.get())
    }

    /// Gives a job to an idle worker. Returns whether that was possible.
    pub fn send(
        &mut self,
        index: usize,
        document: &Arc<Document>,
        adjustments: &Adjustments,
        job: Job,
    ) -> bool {
        let start = || WorkerHandle::start(&self.script, index, self.listener.clone()).ok();
        let Some(mut handle) = self.handles[index].take().or_else(start) else {
            return false;
        };
        let known = std::mem::replace(&mut handle.document, Arc::downgrade(document))
            .ptr_eq(&handle.document);
        let request = Request {
            document: (!known).then(|| Document::clone(document)),
            adjustments: adjustments.clone(),
            job,
        };
        let listener = self.listener.clone();
        handle
            .watchdog
            .replace(Some(Timer::new(PATIENCE, move || listener(index, None))));
        handle.busy.set(true);
        self.handles[index]
            .insert(handle)
            .worker
            .post_message(&pack(&request))
            .is_ok()
    }

    /// Ends every job. A worker cannot be interrupted, so a busy one is replaced.
    pub fn cancel(&mut self) {
        for slot in &mut self.handles {
            slot.take_if(|handle| handle.busy.get());
        }
    }

    /// Ends every worker, which gives their memory back.
    pub fn dismiss(&mut self) {
        self.handles.fill_with(|| None);
    }
}
