(** Shortest paths from one source, by Dijkstra's method. Once the heap is empty, no link gives a
    shortcut. That holds whichever point is taken next, so the heap's order needs no proof. *)

From Zeroext Require Export Table.

Section Distances.
Context {K : Type} `{Key K}.

Inductive heap := Nothing | Heap (rank : Z) (priority : Q) (k : K) (l r : heap).

Definition rank (h : heap) : Z := match h with Nothing => 0 | Heap n _ _ _ _ => n end.

Definition leftist p k (a b : heap) : heap :=
  if (rank a <? rank b)%Z then Heap (rank a + 1) p k b a else Heap (rank b + 1) p k a b.

Fixpoint meld (a b : heap) : heap :=
  match a with
  | Nothing => b
  | Heap _ p k l r =>
      (fix into b := match b with
       | Nothing => a
       | Heap _ q j l' r' =>
           if Qle_bool p q then leftist p k l (meld r b) else leftist q j l' (into r')
       end) b
  end.

Fixpoint is_queued (p : Q) (k : K) (h : heap) : Prop :=
  match h with
  | Nothing => False
  | Heap _ q j l r => q = p /\ j = k \/ is_queued p k l \/ is_queued p k r
  end.

Lemma meld_keeps p k a : forall b, is_queued p k a \/ is_queued p k b -> is_queued p k (meld a b).
Proof.
  induction a as [|n q j l _ r IHa]; [simpl; tauto|].
  induction b as [|n' q' j' l' _ r' IHb]; [simpl; tauto|]. specialize (IHa (Heap n' q' j' l' r')).
  simpl in *. unfold leftist at 1 2. destruct (Qle_bool q q'), (_ <? _)%Z; simpl; tauto.
Qed.

Definition labels := table K (option Q).

(** The distance of [k] is known, and is at most [bound]. *)
Definition within (d : labels) (k : K) (bound : Q) : bool :=
  match get d k with Some a => Qle_bool a bound | None => false end.

Lemma within_spec d k b : within d k b = true -> exists a, get d k = Some a /\ a <= b.
Proof. unfold within. destruct (get d k); [|easy]. intros. tests. eauto. Qed.

Variable links : list (K * K * Q).

Definition adjacency : table K (list (K * Q)) :=
  fold_left (fun t '(x, y, l) => alter t x (cons (y, l))) links (table_of (fun _ => [])).

Lemma adjacency_spec x y l : In (y, l) (get adjacency x) <-> In (x, y, l) links.
Proof.
  unfold adjacency. induction links as [|[[a b] c] rest IH] using rev_ind; [easy|].
  rewrite fold_left_app, in_app_iff. cbn [fold_left]. rewrite get_alter.
  destruct (same_spec x a) as [<-|]; simpl; rewrite IH; intuition congruence.
Qed.

(** [near] is [adjacency], which all sources share. The search stops short of the [horizon], if
    there is one, and leaves only points that are [open]. *)
Variables (near : table K (list (K * Q))) (horizon : option Q) (open : K -> bool) (start : K).

Definition is_beyond (a : Q) : bool :=
  match horizon with Some h => Qle_bool h a | None => false end.

Definition relax (a : Q) (state : labels * heap) (link : K * Q) : labels * heap :=
  let '(d, h) := state in let '(y, l) := link in let b := add a l in
  if is_beyond b || within d y b then state
  else (set d y (Some b), meld (Heap 1 b y Nothing Nothing) h).

(** Each link enters the heap at most once, so a list of the links can count the rounds. *)
Fixpoint settle (rounds : list (K * K * Q)) (state : labels * heap) : labels * heap :=
  match rounds, state with
  | _ :: rounds, (d, Heap _ p x l r) =>
      let rest := (d, meld l r) in
      settle rounds match get d x with
        | Some a => if Qle_bool p a && open x then fold_left (relax a) (get near x) rest else rest
        | None => rest
        end
  | _, _ => state
  end.

Definition search : labels * heap :=
  settle ((start, start, 0) :: links)
    (set (table_of (fun _ => None)) start (Some 0), Heap 1 0 start Nothing Nothing).

(** The rounds suffice unless a length is negative. *)
Definition is_finished (state : labels * heap) : bool := if snd state then true else false.

Lemma search_attains (P : K -> Q -> Prop) :
  P start 0 -> (forall x y l a, In (y, l) (get near x) -> P x a -> P y (add a l)) ->
  forall k a, get (fst search) k = Some a -> P k a.
Proof.
  intros P0 PS. pose (I (s : labels * heap) := forall k a, get (fst s) k = Some a -> P k a).
  assert (Put : forall d h h' y b, I (d, h) -> P y b -> I (set d y (Some b), h')).
  { intros d h h' y b D Y k a. cbn [fst]. rewrite get_set.
    destruct (same_spec k y) as [->|]; [now intros [= <-]|apply D]. }
  enough (S : forall rounds s, I s -> I (settle rounds s)) by now apply S, (Put _ Nothing).
  induction rounds as [|e rounds IH]; intros [d [|n p x l r]] D; try exact D. apply IH.
  destruct (get d x) as [a|] eqn:X; [|exact D]. destruct (_ && _); [|exact D].
  apply (fold_keeps I); [|exact D]. intros [d' h] [y c] N E. cbn [relax].
  destruct (_ || _); [exact E|]. eapply Put; [exact E|]. eapply PS, D; eauto.
Qed.

Definition is_covered (d : labels) (y : K) (b : Q) : Prop := is_beyond b || within d y b = true.

(** A link gives no shortcut, unless its tail is in the heap, or it is among the links that are
    [pending] from a point at the distance [a]. *)
Definition invariant (a : Q) (pending : list (K * Q)) (state : labels * heap) : Prop :=
  let '(d, h) := state in
  within d start 0 = true /\
  forall x c y l, get d x = Some c -> open x = true -> In (y, l) (get near x) ->
    is_covered d y (add c l) \/ (exists p, is_queued p x h /\ p <= c) \/ c = a /\ In (y, l) pending.

Lemma within_lowered d y b k c :
  within d y b = false -> within d k c = true -> within (set d y (Some b)) k c = true.
Proof.
  unfold within. rewrite get_set. destruct (same_spec k y) as [->|]; [|easy].
  destruct (get d y); [|easy]. intros. tests. apply Qle_bool_iff. lra.
Qed.

Lemma relax_keeps a link pending s :
  invariant a (link :: pending) s -> invariant a pending (relax a s link).
Proof.
  destruct s as [d h], link as [z m]. intros [S I]. cbn [relax]. destruct (_ || _) eqn:C.
  { split; [easy|]. intros x c y l X O N.
    destruct (I x c y l X O N) as [|[|(-> & [[= <- <-]|])]]; auto. }
  apply orb_false_elim in C as [_ C]. split; [now apply within_lowered|].
  intros x c y l X O N. rewrite get_set in X. destruct (same_spec x z) as [->|].
  { injection X as <-. right; left. exists (add a m). split; [apply meld_keeps; simpl; auto|lra]. }
  unfold is_covered in *. rewrite orb_true_iff.
  destruct (I x c y l X O N) as [[|]%orb_prop|[(p & ? & ?)|(-> & [[= <- <-]|])]];
    eauto 7 using within_lowered, meld_keeps.
  left; right. unfold within. rewrite get_set. destruct (same_spec z z); [|easy].
  apply Qle_bool_iff. lra.
Qed.

Lemma relax_all_keeps a pending :
  forall s, invariant a pending s -> invariant 0 [] (fold_left (relax a) pending s).
Proof.
  induction pending; [|simpl; auto using relax_keeps]. intros [d h] [S I]. split; [easy|].
  intros x c y l X O N. specialize (I x c y l X O N). simpl in *. tauto.
Qed.

Lemma settle_keeps rounds : forall s, invariant 0 [] s -> invariant 0 [] (settle rounds s).
Proof.
  induction rounds as [|e rounds IH]; intros [d [|n p z u v]] D; try exact D. apply IH.
  destruct D as [S I]. assert (Taken : forall a pending,
    (forall c, get d z = Some c -> Qle_bool p c && open z = true ->
       c = a /\ pending = get near z) -> invariant a pending (d, meld u v)).
  { intros a pending T. split; [easy|]. intros x c y l X O N.
    destruct (I x c y l X O N) as [|[(q & [[-> ->]|] & L)|[_ []]]]; eauto 7 using meld_keeps.
    apply Qle_bool_iff in L. destruct (T c X) as [-> ->]; [now rewrite L|auto]. }
  destruct (get d z) as [a|]; [|now apply Taken].
  destruct (_ && _) eqn:E; [apply relax_all_keeps|]; apply Taken; intros c [= <-];
    easy || congruence.
Qed.

Lemma no_shortcut : is_finished search = true ->
  (exists a, get (fst search) start = Some a /\ a <= 0) /\
  forall x y l a, In (y, l) (get near x) -> open x = true -> get (fst search) x = Some a ->
    (exists h, horizon = Some h /\ h <= a + l) \/
    exists b, get (fst search) y = Some b /\ b <= a + l.
Proof.
  assert (Sound : invariant 0 [] search).
  { apply settle_keeps. split.
    - unfold within. rewrite get_set. now destruct (same_spec start start).
    - intros x c y l. rewrite get_set. destruct (same_spec x start) as [->|]; [|easy].
      intros [= <-] _ _. right; left. exists 0. simpl. split; [auto|lra]. }
  destruct search as [d []], Sound as [S I]; [intros _|easy]. split; [now apply within_spec|].
  intros x y l a N O X.
  destruct (I x a y l X O N) as [[F|(b & Y & B)%within_spec]%orb_prop|[(p & [] & _)|[_ []]]].
  - left. unfold is_beyond in F. destruct horizon; [|easy]. tests. rewrite add_spec in F. eauto.
  - right. rewrite add_spec in B. eauto.
Qed.
End Distances.
