(** Sums of integers, in which a proof by potentials is counted. *)

From Zeroext Require Export Table.
Local Open Scope Z_scope.

Definition zsum {A} (f : A -> Z) (l : list A) : Z := fold_right (fun a s => f a + s) 0 l.
Definition ztotal {A} (f : A -> Z) (l : list A) : Z := fold_left (fun s a => s + f a) l 0.

Section Sums.
Context {A : Type}.
Implicit Types (f g : A -> Z) (l : list A).

Lemma ztotal_spec f l : ztotal f l = zsum f l.
Proof.
  unfold ztotal. change (zsum f l) with (0 + zsum f l). generalize 0.
  induction l; intros s; simpl; [|rewrite IHl]; lia.
Qed.

Lemma zsum_le f g l : (forall a, In a l -> f a <= g a) -> zsum f l <= zsum g l.
Proof. induction l; simpl; intros H; [lia|]. apply Z.add_le_mono; auto. Qed.

Lemma zsum_eq f g l : (forall a, In a l -> f a = g a) -> zsum f l = zsum g l.
Proof. induction l; simpl; intros H; f_equal; auto. Qed.

Lemma zsum_zero f l : (forall a, f a = 0) -> zsum f l = 0.
Proof. intros H. induction l; simpl; now rewrite ?H. Qed.

Lemma zsum_split d f g h l : (forall a, In a l -> f a <= d * (g a - h a)) ->
  zsum f l <= d * (zsum g l - zsum h l).
Proof. intros H%zsum_le. rewrite H. clear H. induction l; simpl; lia. Qed.

Lemma zsum_change f g l a : NoDup l -> In a l -> (forall b, b <> a -> f b = g b) ->
  zsum f l = zsum g l + f a - g a.
Proof.
  intros N I E. induction N as [|b l B N IH]; [easy|]. simpl. destruct I as [->|I].
  - rewrite (zsum_eq f g); [lia|]. intros b J. apply E. congruence.
  - rewrite IH, (E b) by congruence. lia.
Qed.

Lemma zsum_alter `{Key A} {V} (g : A -> V -> Z) t k (f : V -> V) l : NoDup l -> In k l ->
  zsum (fun a => g a (get (alter t k f) a)) l =
  zsum (fun a => g a (get t a)) l + g k (f (get t k)) - g k (get t k).
Proof.
  intros N I. rewrite (zsum_change _ (fun a => g a (get t a)) l k N I).
  - rewrite get_alter. now destruct (same_spec k k).
  - intros b B. rewrite get_alter. now destruct (same_spec b k).
Qed.

Lemma zsum_items default f l :
  zsum (fun i => f (item default l i)) (range (count l)) = zsum f l.
Proof.
  transitivity (zsum f (map (item default l) (range (count l)))); [|now rewrite items_of_range].
  induction (range _); simpl; congruence.
Qed.

Lemma inject_zsum f l : (inject_Z (zsum f l) == sum (fun a => inject_Z (f a)) l)%Q.
Proof. induction l; simpl; [easy|]. now rewrite inject_Z_plus, IHl. Qed.

(** A loop that keeps [P], and raises [measure] by at most [f a] for each item [a]. *)
Lemma try_fold_adds {S} (P : S -> Prop) (measure : S -> Z) f (step : S -> A -> result S) l :
  (forall s a s', In a l -> step s a = Ok s' -> P s -> P s' /\ measure s' <= measure s + f a) ->
  forall s s', try_fold step l s = Ok s' -> P s -> P s' /\ measure s' <= measure s + zsum f l.
Proof.
  induction l as [|a l IH]; simpl; intros K s s' H I; passed H; [split; easy || lia|].
  apply K in R as [I' M]; auto. apply IH in H as [I'' M']; eauto. split; easy || lia.
Qed.

Lemma NoDup_pairs l (m : list A) : NoDup l -> NoDup m -> NoDup (list_prod l m).
Proof.
  intros L M. induction L as [|a l I L IH]; simpl; [constructor|].
  revert IH. generalize (fun b => proj1 (in_prod_iff l m a b)). generalize (list_prod l m).
  intros rest R N. assert (F : forall b, ~ In (a, b) rest) by now intros b []%R. clear R.
  induction M as [|b m J M IH]; simpl; [easy|]. constructor; [|easy].
  intros [(c & [= ->] & C)%in_map_iff|C%F]%in_app_or; easy.
Qed.
End Sums.
